"""Why a model has no maximum: the lines that grow without end."""

from planner.company.names import listing
from planner.errors import UnboundedError
from planner.optimization.formulation import GUARDS, formulate
from planner.optimization.found import Found
from planner.optimization.solving import endless_direction
from planner.risk.bounds import AmountBound
from planner.risk.limit import Measure
from planner.risk.model import RiskModel
from planner.risk.objective import HighestReturn


def refuse_if_unbounded(model: RiskModel) -> None:
    """For a feasible model. Assets have floors, so they grow only with premium or capital."""
    growing = _growing_lines(model)
    if not growing and endless_direction(formulate(model, model.limits)) is not None:
        raise UnboundedError(
            "The objective has no maximum: capital can grow without end, because each unit of it "
            "earns more than it is charged.\nAdd max_capital, or cap what it is used for.",
            ["capital"],
        )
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


def refuse_if_guarded(found: Found) -> None:
    """The highest return on capital may be reached only as capital vanishes, or grows for ever."""
    point, row = found.solution.point, found.solution.program.index
    if (
        point is None
        or not isinstance(found.model.objective, HighestReturn)
        or GUARDS[0] not in row
    ):
        return
    reasons = (
        "falls to 0, since some business needs none.\nAdd min_capital.",
        "grows, since every plan earns less on its business than more capital would earn when "
        "invested.\nAdd max_capital, or choose the objective profit.",
    )
    for guard, reason in zip(GUARDS, reasons, strict=True):
        if point.duals[row[guard]] > 1e-10:
            raise UnboundedError(f"RAROC has no maximum: it rises as capital {reason}", ["capital"])


def _growing_lines(model: RiskModel) -> list[str]:
    """Cap what grows and look again, so that capping all that are named is enough."""
    activities = model.activities
    limits = [*model.limits, AmountBound("cap on capital", 0, activities.capital, activities.unit)]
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
