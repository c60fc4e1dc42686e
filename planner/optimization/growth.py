"""Why a model has no maximum: the lines that grow without end."""

from planner.company.names import listing
from planner.errors import UnboundedError
from planner.optimization.formulation import formulate
from planner.optimization.solving import endless_direction
from planner.risk.bounds import AmountBound
from planner.risk.limit import Measure
from planner.risk.model import RiskModel


def refuse_if_unbounded(model: RiskModel) -> None:
    """For a feasible model. Assets have floors, so they grow only with premium or capital."""
    if model.objective.pins and endless_direction(formulate(model, model.limits)) is not None:
        raise UnboundedError(
            "Value has no maximum: capital can grow without end, because an asset's expected return"
            " beats its CAPM return by more than frictional_cost."
            "\nAdd max_capital, or that asset's max_amount, or check its beta.",
            ["capital"],
        )
    growing = _growing_lines(model)
    if not growing:
        return
    one = len(growing) == 1
    message = f"Profit has no maximum: {listing(growing)} can grow without end."
    if any(isinstance(limit, Measure) for limit in model.limits):
        message += (
            " The risk limits do not stop that, because the expected profit of more business"
            " covers the capital that it needs."
        )
    caps = listing([f"lines.{name}.max_premium" for name in growing])
    message += (
        f"\nAdd {caps}, or limits.premium_to_capital, "
        f"or an adjustment_cost for {'that line' if one else 'each of those lines'}."
    )
    raise UnboundedError(message, growing)


def _growing_lines(model: RiskModel) -> list[str]:
    """Cap what grows and look again, so that capping all that are named is enough."""
    activities, limits = model.activities, list(model.limits)
    growing: list[str] = []
    while (ray := endless_direction(formulate(model, limits))) is not None:
        premiums = {n: ray[activities.index[n]] for n in activities.lines if n not in growing}
        found = [name for name, size in premiums.items() if size > 1e-4 * max(premiums.values())]
        if not found:
            break
        growing += found
        limits += [
            AmountBound(f"cap on {n}", 0, activities.index[n], activities.unit) for n in found
        ]
    return sorted(growing)
