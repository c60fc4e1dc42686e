"""The corporate model (Kahane, 1977; Albrecht, 1986) as a program in the position x.

Maximise gains · x subject to funds · x = 0, cost ≥ the certain costs, and every limit. Deciding
amounts, not weights, makes the year's result linear in x.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from planner.arrays import Vector
from planner.company.names import rate_of
from planner.insurer.costs import cost_row
from planner.optimization.caution import Caution
from planner.optimization.demand import demand_rows, price_equalities
from planner.optimization.problem import Problem
from planner.risk.limits.info import COMPANY_LIMITS, in_year, working_info
from planner.risk.limits.limit import Limit, Measure
from planner.risk.limits.linear import ShareBound
from planner.solver.epigraph import Auxiliaries
from planner.solver.program import Program
from planner.solver.row import Row

CAPITAL = "capital"
BUDGET = "budget"
COSTS = "costs"
BREACH = "breach"
_LARGEST_LEVERAGE = 1000
CAPITAL_RANGE = "least capital tried", "most capital tried"


def formulate(problem: Problem, limits: Iterable[Limit]) -> Program:
    """The program for the problem's objective. A limit's rows are named by `info.row`."""
    by_year = defaultdict(list)
    for limit in limits:
        by_year[limit.info.year if problem.years[1:] else 1].append(limit)
    years = enumerate(problem.years, 1)
    blocks = [_year(year, by_year[number], problem.gives_way) for number, year in years]
    caution = problem.caution if has_margin(problem) else None
    return _program(problem.gains, blocks, problem.joining_rows(), caution)


def has_margin(problem: Problem) -> bool:
    """Whether caution takes anything off the objective, as the program's last variable."""
    return problem.caution is not None and problem.caution.z > 0 and problem.caution.factor.size > 0


def plain_rows(problem: Problem) -> Program:
    """What one year's book must meet, with no auxiliaries: for checking, and not for solving."""
    rows = [*_own_rows(problem), *((limit.address, limit.row()) for limit in problem.limits)]
    return _program(problem.gains, [_Year(problem, rows, 0)], [])


def size_row(name: str) -> str:
    """The name of the row that fixes reserves, another risk, or an activity that is closed."""
    return f"size of {name}"


class _Year(NamedTuple):
    """One year's inequalities, over its own position and then its own auxiliaries."""

    problem: Problem
    rows: list[tuple[str, Row]]
    auxiliaries: int


def _year(problem: Problem, limits: Iterable[Limit], is_elastic: bool) -> _Year:
    activities, objective = problem.activities, problem.objective
    auxiliaries, breach = Auxiliaries(problem.centre), activities.own("breach")
    is_held = {"line": bool(objective.fixed_premiums), "capital": not objective.chooses_capital}
    kinds = [kind for kind in ("line", "asset", "capital") if not is_held.get(kind)]
    closed, cost = problem.closed or frozenset(), activities.own("cost")
    rows = [(COSTS, cost_row(activities, auxiliaries, COSTS, kinds, closed, -cost))]
    rows += _own_rows(problem)
    for name in (name for kind, name in activities.layout.variables if kind == "growth"):
        growth, change = activities.own("growth", name), activities.own("change", name)
        rows += [(COSTS, Row.of(change - growth)), (COSTS, Row.of(-growth))]
    for limit in limits:
        row, relief = limit.epigraph(auxiliaries), per_breach(limit) if is_elastic else 0.0
        rows.append((limit.address, row.with_terms(-relief * breach) if relief else row))
    rows += [(BREACH, Row.of(-breach))] if is_elastic else []
    return _Year(problem, [*rows, *auxiliaries.rows], auxiliaries.count - activities.width)


def per_breach(limit: Limit) -> float:
    """How far a limit's row gives way for each unit of capital that is lacking. A policy's not."""
    if limit.info.unstressed == COMPANY_LIMITS["premium_to_capital"].address:
        return limit.stated
    return float(isinstance(limit, Measure))


def _program(
    gains: Vector,
    years: Sequence[_Year],
    joining: list[tuple[str, Row]],
    caution: Caution | None = None,
) -> Program:
    """Every year's position comes first, and then every year's auxiliaries."""
    widths = [year.problem.activities.width for year in years]
    starts = np.cumsum([0, *widths, *(year.auxiliaries for year in years)])
    columns = [np.arange(*ends) for ends in pairwise(starts)]
    equalities: list[tuple[str, Row]] = []
    inequalities: list[tuple[str, Row]] = []
    for number, (problem, rows, _) in enumerate(years, 1):
        position, own = columns[number - 1], columns[len(years) + number - 1]
        for placed, named in ((equalities, _equalities(problem)), (inequalities, rows)):
            placed += [(in_year(name, number), row.placed(position, own)) for name, row in named]
    objective = np.pad(gains, (0, starts[-1] - len(gains)))
    if caution:
        joining = [*joining, *caution.equalities()]
        inequalities += caution.inequalities(len(objective))
        objective = np.append(objective, -1.0)
    return Program.of(objective, len(gains), [*equalities, *joining], inequalities)


def _equalities(problem: Problem) -> list[tuple[str, Row]]:
    activities = problem.activities
    is_linked = activities.year.is_linked
    reserves = {} if is_linked else activities.reserves
    amounts = {name: line.reserves for name, line in reserves.items()} | activities.other_risks
    sizes = {name: amount / activities.unit for name, amount in amounts.items()}
    pinned = {pin.info.owner for pin in problem.objective.fixed_premiums}
    closed = (problem.closed or frozenset()) & activities.index.keys() - pinned
    sizes |= dict.fromkeys(sorted([*closed, *map(rate_of, closed & {*activities.priced})]), 0.0)
    # Capital is a pinned variable, so its price is one dual whatever other rows it enters.
    capital = [] if is_linked else [(CAPITAL, _pin(activities.capital, 1.0))]
    funds = activities.funds
    if (invested := problem.objective.invested) is not None:
        funds = funds + activities.vector({}, capital=-1.0, one=invested)
    return [
        *([] if problem.objective.chooses_capital else capital),
        (BUDGET, Row.of(-funds)),
        ("fixed amounts", _pin(activities.one, 1.0)),
        *((size_row(name), _pin(activities.index[name], size)) for name, size in sizes.items()),
        *((pin.address, pin.row()) for pin in problem.objective.fixed_premiums),
        *price_equalities(activities, problem.centre, problem.closed or ()),
    ]


def _pin(column: int, size: float) -> Row:
    return Row.of({column: 1.0}, bound=size)


def _own_rows(problem: Problem) -> list[tuple[str, Row]]:
    """The inequalities that are no limits of the user's: demand, and the range for capital."""
    capital = problem.activities.capital
    ends = zip(CAPITAL_RANGE, (-1, 1), problem.objective.capital_range or (), strict=False)
    rows = [(name, Row.of({capital: side}, bound=side * end)) for name, side, end in ends]
    return [*rows, *demand_rows(problem.activities, problem.closed or ())]


def capped(problem: Problem, limits: Sequence[Limit]) -> Program:
    """The program with a cap on premium, so that its elastic program has a minimum."""
    problem, activities = replace(problem, caution=None), problem.activities
    if problem.objective.fixed_premiums:
        return formulate(problem, limits)
    least = sum(max(x.stated, 0) for x in problem.limits if x.info.unit == "money" and x.side == -1)
    most = _LARGEST_LEVERAGE * max(1.0, least / activities.unit)
    caps = [
        ShareBound(
            replace(working_info("cap"), year=year), most, x.premium(x.lines), x.own("fixed")
        )
        for year, x in enumerate((year.activities for year in problem.years), 1)
    ]
    return formulate(problem, [*limits, *caps])
