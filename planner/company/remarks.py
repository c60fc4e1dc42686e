"""What a valid model leaves out, or may count otherwise than its author expects."""

import math
from collections.abc import Iterator

from planner.company.limit_keys import LEFT_OUT_MODULES
from planner.company.names import listing
from planner.company.schema import Model


def remarks(model: Model) -> Iterator[str]:
    """What is stated and has no effect, or is not stated and counts as nothing."""
    lines, limits = model.lines.items(), model.limits
    if model.basis == "discounted":
        if names := [n for n, x in lines if x.funds_coefficient > 1]:
            yield (
                "On the discounted basis the first year's float replaces the multi-year funds "
                f"coefficient of {listing(names)}."
            )
    elif names := [name for name, line in lines if line.reserves and line.funds_coefficient > 1]:
        yield (
            f"{listing(names)} may count interest twice: on reserves, and on a funds coefficient "
            "of more than a year. State the first year's float only, or use basis: discounted."
        )
    if model.yield_curve and model.basis != "discounted" and not limits.solvency_ii:
        yield "On the nominal basis, yield_curve has no effect."
    has_durations = any(asset.duration for asset in model.assets.values())
    if model.basis == "discounted" and model.interest_rate_volatility is None:
        yield "No interest_rate_volatility is stated, so claims and reserves have no rate risk."
    elif model.interest_rate_volatility and not has_durations:
        yield "No asset has a duration, so none moves with interest rates."
    if not model.inflation_volatility and any(x.inflation_exposure for _, x in lines):
        yield "Without inflation_volatility, inflation_exposure has no effect."
    yield from _standard_formula_remarks(model)
    if model.objective == "profit":
        keys = ("min_capital", "max_capital", "capital_raising_cost")
        if idle := [key for key in keys if key in model.model_fields_set]:
            yield f"The objective profit takes capital as stated, so it ignores {listing(idle)}."
    outside = [
        name
        for name, x in lines
        if x.premium
        and not x.min_premium <= x.premium <= (math.inf if x.max_premium is None else x.max_premium)
    ]
    if outside and model.objective in ("capital", "market_value"):
        yield f"Premiums are held at today's, which breaks the bounds of {listing(outside)}."
    for name, asset in model.assets.items():
        if asset.credit_step is not None and asset.asset_class != "corporate":
            yield f"assets.{name}.credit_step has no effect unless its asset_class is corporate."
    if model.objective == "market_value" and model.frictional_cost is None:
        yield "No frictional_cost is stated, so capital costs only the risk-free rate."
    if model.risk_model == "normal" and any(
        x.is_layer or x.net_of for x in model.reinsurance.values()
    ):
        yield (
            "With layers, the normal model takes its covariances from the scenarios, and sees "
            "little of what a layer does to the tail. Use risk_model: scenarios."
        )


def _standard_formula_remarks(model: Model) -> Iterator[str]:
    if (formula := model.limits.solvency_ii) is None:
        return
    if absent := [key for key in LEFT_OUT_MODULES if getattr(formula, key) is None]:
        yield (
            "Of the standard formula, only premium and reserve, interest, equity, property and "
            f"spread risk are worked out. No amount is stated for {listing(absent)}, so each is 0."
        )
    if names := [name for name, line in model.lines.items() if line.segment == "none"]:
        yield f"The standard formula has no charge for {listing(names)}, with no segment."
    unpaid = [
        n for n, x in model.lines.items() if x.reserves and not (x.payout or x.reserve_payout)
    ]
    if unpaid:
        yield f"Without a payout, the reserves of {listing(unpaid)} offset no interest-rate risk."
