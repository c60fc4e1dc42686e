"""Checks on the keys of a horizon and of prices."""

from collections.abc import Iterator

from planner.company.keys.schema import Model
from planner.company.names import listing
from planner.errors import Fault, Path

_FIXED = {
    *("format", "name", "units", "capital", "opening_investments", "risk_free", "yield_curve"),
    *("tax_rate", "cost_of_capital", "objective", "basis", "risk_model", "scenarios", "max_gap"),
    *("time_limit", "horizon", "proposal", "stresses", "estimates", "gain_confidence"),
}
_FIXED_IN_ENTRIES = {
    *("premium", "reserves", "weight", "share", "payout", "reserve_payout", "seasoning"),
    *("proposed_premium", "proposed_weight", "proposed_share", "market_rate_changes"),
    *("loss_trends", "optional", "programme", "requires", "entry_cost", "exit_cost", "kind"),
    *("slices", "reserve_development"),
}


def is_fixed_over_years(path: Path) -> bool:
    """Whether it is an opening amount, a pattern, a yes/no rule or a setting of the whole plan."""
    if path[0] in ("lines", "assets", "reinsurance", "other_risks"):
        return len(path) < 3 or path[2] in _FIXED_IN_ENTRIES
    if path[:2] == ("scenarios", "means"):
        return False
    return path[0] in _FIXED or path == ("limits", "max_lines") or path[2:3] == ("filed",)


def horizon_faults(model: Model) -> Iterator[Fault]:
    yield from _price_faults(model)
    years = model.horizon.years if model.horizon else 1
    for name, stress in model.stresses.items():
        if stress.year > years:
            cause = f"is {stress.year}, but the plan ends with year {years}"
            yield Fault(("stresses", name, "year"), cause, "Lower it, or raise horizon.years.")
    if (horizon := model.horizon) is None:
        return
    if model.objective not in ("profit", "eva"):
        cause = f"is {model.objective}, which cannot go with a horizon"
        yield Fault(("objective",), cause, "Write profit or eva, or remove the horizon.")
    if not model.has_later_years:
        return
    if model.objective == "profit" and not isinstance(model.cost_of_capital, float):
        cause = "is missing, which a horizon needs to discount later years"
        yield Fault(("cost_of_capital",), cause, "Add it, such as 10%: a rate, and no method.")
    elif isinstance(model.cost_of_capital, float) and model.cost_of_capital <= 0:
        cause = "is not above 0, so later years would not be discounted"
        yield Fault(("cost_of_capital",), cause, "State a rate such as 10%.")
    for name, line in model.lines.items():
        if line.reserves and line.payout is None:
            cause = "is missing, which a horizon needs to run the reserves off"
            yield Fault(("lines", name, "payout"), cause, "Add it, such as [50%, 30%, 20%].")
    for written in horizon.changes:
        if written not in map(str, range(2, horizon.last + 1)):
            remedy = f"Write a year from 2 to {horizon.last}. Year 1 is the model as stated."
            yield Fault(("horizon", "changes", written), "is no later year of the plan", remedy)


def _price_faults(model: Model) -> Iterator[Fault]:
    for name, line in model.lines.items():
        here = ("lines", name)
        for key in ("min_growth", "max_growth"):
            if getattr(line, key) is not None and line.premium is None:
                cause = f"is missing, but {key} is measured from it"
                yield Fault((*here, "premium"), cause, "State today's premium.")
        if line.adverse_selection * line.rate_change <= -1:
            yield Fault((*here, "rate_change"), "would leave no claims", "Raise it.")
        if line.elasticity is None:
            continue
        if not line.premium:
            cause = "needs a premium today, at which it is measured"
            yield Fault((*here, "elasticity"), cause, "State today's premium, above 0.")
        if line.demand_curve == "constant" and line.elasticity <= 1:
            cause = f"is {line.elasticity:g}, at which a constant demand_curve has no best price"
            yield Fault((*here, "elasticity"), cause, "State one above 1, or use a linear curve.")
        if line.rate_change:
            cause = "is stated beside elasticity, with which the plan chooses it"
            remedy = "Remove one of them, or state min_rate_change and max_rate_change."
            yield Fault((*here, "rate_change"), cause, remedy)


def horizon_remarks(model: Model) -> Iterator[str]:
    priced = {name: x for name, x in model.lines.items() if x.elasticity is not None}
    uncapped = [n for n, x in priced.items() if x.max_rate_change is None]
    if names := [n for n in uncapped if (priced[n].elasticity or 0.0) < 2]:
        yield (
            f"At so low an elasticity, the best price of {listing(names)} may be far outside any "
            "experience. State max_rate_change."
        )
    if not model.has_later_years:
        return
    limits = model.limits
    if limits.max_growth is None and (
        names := [
            name
            for name, x in model.lines.items()
            if x.max_premium is None and x.max_growth is None and x.elasticity is None
        ]
    ):
        yield (
            f"Over many years, costs of change hardly restrain {listing(names)}. State "
            "max_premium, max_growth or elasticity."
        )
    if names := [name for name, x in model.lines.items() if x.payout is None]:
        yield f"No payout is stated for {listing(names)}, whose claims so build no reserves."
    if names := [name for name, x in model.reinsurance.items() if x.is_on_reserves]:
        yield f"Only year 1 has {listing(names)}, since later reserves include new claims."
    if model.yield_curve and model.basis == "discounted" and len(set(model.yield_curve)) > 1:
        yield (
            "Later years discount at the forward rates of the yield_curve, but assets earn their "
            "stated returns. To move those too, use horizon.changes."
        )
