"""Checks across keys. They read the model as stated, so they run even where a key is at fault."""

import math
from collections.abc import Iterator

import numpy as np

from planner.company.keys.limits import DISTORTIONS
from planner.company.names import FACTORS, fold, fold_key, listing, rate_of, reserves_of, suggest
from planner.company.numbers import percent
from planner.company.stated import (
    SAME_UNIT,
    TOO_LARGE,
    Stated,
    entries,
    has_reserves,
    number_at,
    section,
    size_of,
)
from planner.errors import Fault

_LIST = (list, tuple, np.ndarray)
_WEIGHT_ROUNDING = 0.001 + 1e-12
_COSTS_OF_CHANGE = ("new_business_penalty", "adjustment_cost")
_RIVALS = {
    "funds": "funds_coefficient",
    "total_volatility": "volatility",
    "skewness": "distribution",
    "reserve_skewness": "reserve_distribution",
}


def consistency_faults(stated: Stated) -> Iterator[Fault]:
    yield from _name_faults(stated)
    yield from _other_risk_faults(stated)
    yield from _cost_faults(stated)
    yield from _rival_faults(stated)
    yield from _distortion_faults(section(stated, "limits"))
    assets = entries(stated, "assets").values()
    if any("proposed_weight" in asset for asset in assets):
        weights = (
            number_at({"weight": 0} | x, "proposed_weight" if "proposed_weight" in x else "weight")
            for x in assets
        )
        if abs((total := math.fsum(weights)) - 1) > _WEIGHT_ROUNDING:
            cause = f"have proposed weights that add up to {percent(total)}"
            yield Fault(("assets",), cause, "Make them add up to 100%. One not stated is today's.")
    total = _total_weight(stated)
    if abs(total - 1) > _WEIGHT_ROUNDING:
        cause = f"have weights that add up to {percent(total)}"
        yield Fault(("assets",), cause, "Make today's weights add up to 100%.")


def assumptions(stated: Stated) -> Iterator[str]:
    """A warning of each default or rescaling that a valid model relies on."""
    lines = entries(stated, "lines")
    unfunded = {name: line for name, line in lines.items() if "funds" not in line}
    if fold_key(stated.get("basis")) == "discounted":
        unfunded = {}
    reserved = {name: line for name, line in lines.items() if has_reserves(stated, line)}
    if section(stated, "scenarios").keys() & {"file", "table"}:
        reserved = {}  # the table's reader knows which reserves have a column
    for key, needing in (
        ("expense_ratio", lines),
        ("funds_coefficient", unfunded),
        ("reserve_cv", reserved),
    ):
        if lacking := [name for name, line in needing.items() if key not in line]:
            yield f"No {key} is stated for {listing(lacking)}, so it is taken as 0."
    limits = section(stated, "limits")
    for key, large in (("ruin_probability", 0.05), ("epd_ratio", 0.01)):
        if (value := number_at(limits, key)) >= large and "%" not in str(limits[key]):
            yield f"limits.{key} is read as {percent(value)}. If you mean {value:g}%, write that."
    total = _total_weight(stated)
    if abs(total - 1) > 1e-9:
        yield f"Today's weights add up to {percent(total)}, and are scaled to 100%."


def _total_weight(stated: Stated) -> float:
    """The sum of today's weights, or NaN if none is stated or one cannot be read."""
    assets = entries(stated, "assets").values()
    weights = [number_at(asset, "weight") for asset in assets if "weight" in asset]
    return math.fsum(weights) if weights else math.nan


def _name_faults(stated: Stated) -> Iterator[Fault]:
    taken = {fold(reserves_of(n)): f"the reserves of {n}" for n in entries(stated, "lines")}
    priced = (name for name, line in entries(stated, "lines").items() if "elasticity" in line)
    taken |= {fold(rate_of(name)): f"the rate change of {name}" for name in priced}
    taken |= {fold(name): f"the factor of {key}" for name, key in FACTORS.items() if key in stated}
    for kind in ("lines", "assets", "reinsurance", "other_risks"):
        if stated.get(kind) == {} and kind in ("lines", "assets"):
            yield Fault((kind,), "is empty", "State at least one.")
        for name in entries(stated, kind):
            if not name:
                yield Fault((kind,), "has an entry without a name", "Name it.")
            elif fold(name) in taken:
                cause = f"has the same name as {taken[fold(name)]}"
                yield Fault((kind, name), cause, "Rename one of them.")
            taken[fold(name)] = f"{kind}.{name}"
    assets, market = entries(stated, "assets"), stated.get("market")
    if assets and market is not None and fold(market) not in map(fold, assets):
        yield Fault(("market",), f"is '{market}', which is no asset", suggest(str(market), assets))


def _other_risk_faults(stated: Stated) -> Iterator[Fault]:
    risks = entries(stated, "other_risks")
    if risks and fold_key(stated.get("risk_model")) == "lognormal":
        cause = "have no place in risk_model: lognormal, which is of claims and assets alone"
        yield Fault(("other_risks",), cause, "Use normal, normal_power or scenarios.")
    for name, risk in risks.items():
        for key in ("expected_loss", "standard_deviation"):
            if (amount := number_at(risk, key)) > size_of(stated):
                yield Fault(("other_risks", name, key), f"is {amount:,.6g}, {TOO_LARGE}", SAME_UNIT)
        is_skewed = fold_key(risk.get("distribution", "normal")) != "normal"
        if is_skewed and number_at(risk, "expected_loss") == 0:
            cause = f"is 0, which a {risk['distribution']} loss cannot have as its mean"
            yield Fault(("other_risks", name, "expected_loss"), cause, "State the mean loss.")


def _rival_faults(stated: Stated) -> Iterator[Fault]:
    """A fault for each pair of keys that state the same thing in two ways."""
    for kind in ("lines", "assets"):
        for name, entry in entries(stated, kind).items():
            for key, rival in _RIVALS.items():
                if key in entry and fold_key(entry.get(rival, "normal")) != "normal":
                    yield Fault((kind, name, key), f"is stated beside {rival}", "Keep one of them.")


def _distortion_faults(limits: Stated) -> Iterator[Fault]:
    if not isinstance(spectral := limits.get("spectral"), dict):
        return
    path, named = ("limits", "spectral"), [key for key in DISTORTIONS if key in spectral]
    if not named:
        remedy = f"State {listing(DISTORTIONS, 'or')}, such as wang: 2."
        yield Fault(path, "has no distortion", remedy)
    elif named[1:]:
        yield Fault((*path, named[1]), f"is stated beside {named[0]}", "Keep one of them.")
    levels, weights = spectral.get("tvar_levels"), spectral.get("tvar_weights")
    if named and weights is not None and levels is None:
        yield Fault((*path, "tvar_weights"), f"has no meaning with {named[0]}", "Remove it.")
    elif isinstance(levels, _LIST) and isinstance(weights, _LIST) and len(levels) != len(weights):
        cause = f"has {len(weights)} entries, but tvar_levels has {len(levels)}"
        yield Fault((*path, "tvar_weights"), cause, "Give one weight for each level.")


def _cost_faults(stated: Stated) -> Iterator[Fault]:
    for name, line in entries(stated, "lines").items():
        costs = [key for key in _COSTS_OF_CHANGE if number_at(line, key) > 0]
        if costs and "premium" not in line:
            cause = f"is missing, but {costs[0]} is measured from it"
            yield Fault(("lines", name, "premium"), cause, "State today's premium.")
        if "adjustment_cost" in costs and number_at(line, "premium") == 0:
            cause = "divides by today's premium, which is 0"
            remedy = "Use new_business_penalty and max_premium for a new line."
            yield Fault(("lines", name, "adjustment_cost"), cause, remedy)
