"""Shadow prices: an optimum's duals, as d objective / d the stated number, in the user's units."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from planner.arrays import Vector
from planner.company.later_changes import source_of
from planner.insurer.layout import ceded_rate_of
from planner.optimization.demand import defining_row
from planner.optimization.formulation import CAPITAL
from planner.optimization.price_errors import standard_error
from planner.optimization.problem import Problem
from planner.planning.credits import Credits
from planner.planning.ledger import Ledger
from planner.risk.limits.info import in_year
from planner.risk.limits.limit import Limit
from planner.solver.dual_ranges import DualSet
from planner.solver.kkt import KKTConditions

_DUST = 1e-12


@dataclass(frozen=True)
class ShadowPrice:
    slope: float | None
    """d objective / d the stated number, on the side that relaxes it."""
    kink: bool
    """Whether the other side has another slope, or no plan."""
    holds_back: bool = False
    """Whether it limits the plan. A searched or tightened limit does so with a little headroom."""


@dataclass(frozen=True)
class ShadowPrices:
    limits: Mapping[str, ShadowPrice]
    rows: Mapping[str, list[str]]
    """By address, the rows that its price moves."""
    capital: float | None
    """None where capital is chosen."""
    ledger: Ledger
    capital_value: float
    """The objective's slope in the capital that the year opens with."""
    profit_weight: float
    """Its slope in the year's profit before tax."""
    is_estimate: bool = False
    """Whether the ledger's gradients are a search's, and not the limits' own."""
    errors: Mapping[str, float] = field(default_factory=dict)
    """The standard errors of those that are estimates, by address."""

    def with_errors(self, deviations: Mapping[str, Vector]) -> "ShadowPrices":
        known = {address: x for address, x in self.rows.items() if {*x} <= deviations.keys()}
        sums = {
            address: np.sum([deviations[x] for x in rows], axis=0)
            for address, rows in known.items()
        }
        return replace(self, errors={address: standard_error(x) for address, x in sums.items()})


@dataclass(frozen=True)
class Prices:
    years: tuple[ShadowPrices, ...]
    """Of moving a limit in one year alone."""
    overall: ShadowPrices
    """Of moving a stated number, in every year that takes it. The rest is the first year's."""
    holding: frozenset[str]
    """The rows of the limits that the proof needs."""

    @classmethod
    def of(
        cls, problem: Problem, conditions: KKTConditions, duals: Vector, is_estimate: bool
    ) -> "Prices":
        every, index = DualSet(conditions, duals), conditions.program.index
        by_key = _rows_by_key(problem) if problem.years[1:] else {}
        singles = [x.info.row for year in problem.years for x in year.priced]
        singles += [in_year(CAPITAL, number) for number in range(1, len(problem.years) + 1)]
        by_year = [_with_stresses(year.priced) for year in problem.years]
        wanted: list[tuple[str, ...]] = [(row,) for row in singles if row in index]
        wanted += [tuple(rows) for each in (by_key, *by_year) for rows in each.values()]
        prices = _prices(problem, conditions, every, list(dict.fromkeys(wanted)))
        least = every.least_duals(index.get(CAPITAL), [index[x.info.row] for x in problem.limits])
        years, scale = [], problem.objective.scale
        for credits in Credits.by_year(problem, conditions, least):
            rows = by_year[credits.place]
            limits = {
                address: replace(prices[tuple(own)], holds_back=prices[own[0],].holds_back)
                for address, own in rows.items()
            }
            capital, value = None, credits.dual(defining_row("opening capital", ""))
            if credits.row(CAPITAL) is not None:
                rows[CAPITAL], value = [in_year(CAPITAL, credits.place + 1)], credits.dual(CAPITAL)
                capital = prices[tuple(rows[CAPITAL])].slope
            weight = scale * credits.profit_weight
            own = limits, rows, capital, Ledger.of(credits)
            years.append(ShadowPrices(*own, value * weight, weight, is_estimate))
        overall = years[0]
        if by_key:
            limits = {address: prices[tuple(own)] for address, own in by_key.items()}
            overall = replace(overall, limits=limits, rows=by_key)
        holding = (x.info.row for x in problem.limits if least[index[x.info.row]] > _DUST)
        return cls(tuple(years), overall, frozenset(holding))

    def with_errors(self, deviations: Mapping[str, Vector]) -> "Prices":
        years = tuple(year.with_errors(deviations) for year in self.years)
        return replace(self, years=years, overall=self.overall.with_errors(deviations))


def _prices(
    problem: Problem, conditions: KKTConditions, every: DualSet, wanted: list[tuple[str, ...]]
) -> dict[tuple[str, ...], ShadowPrice]:
    """Of moving each of these sets of rows together."""
    position, index = conditions.x[: problem.width], conditions.program.index
    per_dual = problem.prices_per_dual(position)
    fixed, scales, sums = dict(_fixed_shares_of_prices(problem, position)), [], []
    for rows in wanted:
        rates = {name: per_dual.get(name, 1.0) for name in rows}
        scales.append(scale := max(rates.values(), key=abs))
        weights = {name: rate / scale if scale else 1.0 for name, rate in rates.items()}
        sums.append({index[name]: x for name, x in fixed.get(rows[0], weights).items()})
    found = {}
    for rows, scale, (least, greatest) in zip(wanted, scales, every.spans(sums), strict=True):
        kink = rows[0] in fixed or not math.isclose(least, greatest, rel_tol=1e-7, abs_tol=1e-9)
        least = max(least, 0.0) if rows[0] in fixed else least
        slope = least * scale if abs(least) > _DUST else 0.0
        found[rows] = ShadowPrice(slope if math.isfinite(slope) else None, kink, least > _DUST)
    for rows in (rows for rows in wanted if rows[0] in fixed):
        slope = sum(found[row,].slope or 0.0 for row in rows)
        found[rows] = ShadowPrice(slope, True, bool(slope))
    return found


def _fixed_shares_of_prices(
    problem: Problem, position: Vector
) -> Iterator[tuple[str, dict[str, float]]]:
    """By each bound's row, the weights of all the rows that hold the share of a priced line."""
    for number, (year, own) in enumerate(problem.by_year(position), 1):
        activities = year.activities
        for treaty in {name for name, _ in activities.ceded_rates} - {*year.shares_of_prices}:
            bounds = {x.side: x.info.row for x in year.limits if x.info.owner == treaty}
            if len(bounds) < 2 or (whole := float(activities.full_premium(treaty) @ own)) <= _DUST:
                continue
            rates = {
                in_year(defining_row("ceded rate", ceded_rate_of(treaty, line)), number): float(
                    activities.rate(line) @ own / whole
                )
                for name, line in activities.ceded_rates
                if name == treaty
            }
            for side, row in bounds.items():
                yield row, {row: 1.0, bounds[-side]: -1.0} | {k: side * x for k, x in rates.items()}


def _with_stresses(limits: Sequence[Limit]) -> dict[str, list[str]]:
    """Each limit's own row, and then its rows under the stresses that do not set it."""
    rows = {limit.address: [limit.info.row] for limit in limits}
    for info in (limit.info for limit in limits if limit.info.follows):
        rows.get(info.unstressed, []).append(info.row)
    return rows


def _rows_by_key(problem: Problem) -> dict[str, list[str]]:
    """The rows of each limit, in the years for which no change sets it to something else."""
    rows = defaultdict[str, list[str]](list)
    for year in problem.years:
        own = _with_stresses(year.limits)
        for limit in year.limits:
            source = source_of(problem.company, limit.info.path, year.activities.year.number)
            if source == limit.address or limit.info.year == 1:
                rows[limit.address] += own[limit.address]
    return dict(rows)
