"""The limits that need no risk model: bounds on activities, and the company's own policies."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from planner.arrays import Vector
from planner.company.keys.treaties import Slice
from planner.company.names import RATES
from planner.insurer import cessions
from planner.insurer.activities import Activities
from planner.insurer.carried import carried
from planner.insurer.costs import trades
from planner.risk.limits.info import COMPANY_LIMITS, bound_info
from planner.risk.limits.limit import Limit
from planner.risk.limits.linear import AbsoluteBound, AmountBound, ShareBound


def policy_limits(activities: Activities, liabilities: Vector) -> Iterator[Limit]:
    """The company's limits on leverage, growth, duration, liquidity, turnover and groups."""
    limits, info = activities.keys.limits, COMPANY_LIMITS
    lines, invested = activities.premium(activities.lines), activities.total(activities.assets)
    if (most := limits.premium_to_capital) is not None:
        net = lines - activities.ceded(cessions.on_premium(activities))
        yield ShareBound(info["premium_to_capital"], most, net, activities.vector({}, capital=1))
    for key, growth in _stated(limits, "min_growth", "max_growth"):
        last = np.sum([carried(activities, "last premium", x) for x in activities.lines], axis=0)
        yield ShareBound(info[key], growth, lines - last, last)
    if (gap := limits.duration_gap) is not None:
        exposure = activities.factor_exposure(RATES, liabilities)[None]
        yield AbsoluteBound(info["duration_gap"], gap, exposure, invested)
    if limits.liquidity is not None:
        liquid = activities.vector({n: x.liquidity or 0.0 for n, x in activities.assets.items()})
        yield ShareBound(info["liquidity"], limits.liquidity, liquid, liabilities)
    if limits.turnover is not None:
        moves = np.array(list(trades(activities).values()))
        yield AbsoluteBound(info["turnover"], limits.turnover, moves / 2, invested)
    for name, group in sorted(limits.groups.items()):
        total = lines if group.members[0] in activities.lines else invested
        for key, number in _stated(group, "min_share", "min_amount", "max_share", "max_amount"):
            bound = bound_info("limits", "groups", name, key)
            whole = total if bound.unit == "ratio" else activities.fixed(1.0)
            yield ShareBound(bound, number, activities.premium(group.members), whole)


def premium_bounds(activities: Activities) -> Iterator[Limit]:
    for name, line in activities.lines.items():
        premium = activities.premium([name])
        for key, amount in _stated(line, "min_premium", "max_premium"):
            info = bound_info("lines", name, key)
            if name in activities.priced:
                yield ShareBound(info, amount, premium, activities.fixed(1.0))
            else:
                yield AmountBound(info, amount, activities.index[name], activities.unit)
        for key, growth in _stated(line, "min_growth", "max_growth"):
            if line.premium or activities.year.number > 1:
                last = carried(activities, "last premium", name)
                yield ShareBound(bound_info("lines", name, key), growth, premium - last, last)
        if name in activities.priced:
            above = activities.above_market(name)
            for key, change in _stated(line, "min_rate_change", "max_rate_change"):
                yield ShareBound(bound_info("lines", name, key), change, above, premium - above)


def dividend_bounds(activities: Activities) -> Iterator[Limit]:
    horizon = activities.keys.horizon
    if horizon and horizon.min_dividend is not None and activities.keys.objective == "eva":
        paid = carried(activities, "opening capital") - activities.own("capital")
        info = bound_info("horizon", "min_dividend")
        yield ShareBound(info, horizon.min_dividend, paid, activities.fixed(1.0))


def asset_bounds(activities: Activities) -> Iterator[Limit]:
    """Bounds on weights and amounts. Nothing is sold short unless a stated minimum allows it."""
    invested = activities.total(activities.assets)
    for name, asset in activities.assets.items():
        minimums = _stated(asset, "min_weight", "min_amount") or [("min_weight", 0.0)]
        for key, number in [*minimums, *_stated(asset, "max_weight", "max_amount")]:
            if (info := bound_info("assets", name, key)).unit == "ratio":
                yield ShareBound(info, number, activities.total([name]), invested)
            else:
                yield AmountBound(info, number, activities.index[name], activities.unit)


def treaty_bounds(activities: Activities) -> Iterator[Limit]:
    for name, treaty in activities.treaties.items():
        part, whole = activities.total([name]), activities.full_premium(name)
        for key, share in _stated(treaty, "min_share", "max_share"):
            info = bound_info("reinsurance", name, key)
            yield ShareBound(
                replace(info, is_key=not isinstance(treaty, Slice)), share, part, whole
            )


def _stated(section: object, *keys: str) -> list[tuple[str, float]]:
    return [(key, number) for key in keys if (number := getattr(section, key)) is not None]
