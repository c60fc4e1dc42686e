"""Warnings of what a valid model leaves out, or counts otherwise than its author may expect."""

import math
from collections.abc import Iterable, Iterator

from planner.company.keys.schema import Model
from planner.company.names import listing
from planner.company.validation.formulas import formula_remarks
from planner.errors import Path


def remarks(model: Model) -> Iterator[str]:
    """A warning for each thing that is unstated and counts as 0, or may be counted twice."""
    lines, is_discounted = model.lines.items(), model.basis == "discounted"
    names = [name for name, line in lines if line.reserves and line.funds_coefficient > 1]
    if names and not is_discounted:
        yield (
            f"{listing(names)} may count interest twice: on reserves, and on a funds coefficient "
            "of more than a year. State the first year's float only, or use basis: discounted."
        )
    if is_discounted and model.interest_rate_volatility is None:
        yield "No interest_rate_volatility is stated, so claims and reserves have no rate risk."
    elif (
        is_discounted
        and model.interest_rate_volatility
        and not any(asset.duration for asset in model.assets.values())
    ):
        yield "No asset has a duration, so none moves with interest rates."
    yield from formula_remarks(model)
    most = {name: math.inf if x.max_premium is None else x.max_premium for name, x in lines}
    outside = [n for n, x in lines if x.premium and not x.min_premium <= x.premium <= most[n]]
    if outside and model.holds_premiums:
        yield f"Premiums are held at today's, which breaks the bounds of {listing(outside)}."
    if model.objective == "market_value" and model.frictional_cost is None:
        yield "No frictional_cost is stated, so capital costs only the risk-free rate."
    if model.risk_model == "normal" and any(x.needs_scenarios for x in model.reinsurance.values()):
        yield (
            "With layers, the normal model takes its moments from the scenarios, and sees "
            "little of what a layer does to the tail. Use risk_model: scenarios."
        )


def blank_changes(blanks: Iterable[Path]) -> Iterator[str]:
    """A warning for each blank under a `set`, which may be meant to remove its key."""
    for *owner, address in blanks:
        if owner[2:] and owner[-1] == "set" and owner[0] in ("stresses", "horizon"):
            yield (
                f"{'.'.join(owner)} gives no value for {address}, so that stays as it is. "
                "To lift a limit, set it loosely."
            )
