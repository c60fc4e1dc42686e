"""Big-M form: 0 ≤ size ≤ M × z, with a binary z for each yes/no decision in the last columns."""

from dataclasses import replace

import numpy as np

from planner.arrays import Vector
from planner.insurer.book import premiums_today
from planner.insurer.costs import standing_cost
from planner.optimization.formulation import COSTS, formulate
from planner.optimization.integer.binaries import Decisions
from planner.optimization.problem import Problem
from planner.risk.limits.info import COMPANY_LIMITS, in_year
from planner.solver.program import Program

LARGEST = 1e3
"""In units of capital, the most of anything that has no cap."""


def with_binaries(problem: Problem, decisions: Decisions) -> Program:
    """A decision holds for every year."""
    column = binary_of(decisions)
    problem = problem.closing(decisions.always_closed)
    minimums = [x for x in problem.limits if x.info.owner in column and x.side == -1]
    program = formulate(problem, [x for x in problem.limits if x not in minimums])
    size, count, most = len(program.objective), len(decisions.members), largest_sizes(problem)
    rows, bounds, names = [], [], []
    places = problem.by_year(np.arange(float(program.width)))
    for number, (year, own) in enumerate(places, 1):
        at, columns = year.activities.index, own.astype(np.intp)
        for name in (name for name in column if name in at):
            on, switched = np.zeros((2, size + count))
            on[size + column[name]] = switched[i := columns[at[name]]] = 1.0
            rows += [switched - most[i] * on, -switched]
            bounds += [0.0, 0.0]
            names += [in_year(f"{row} of {name}", number) for row in ("switch", "floor")]
            for limit in (x for x in minimums if (x.info.owner, x.info.year) == (name, number)):
                least, floor = limit.row(), np.zeros(size + count)
                floor[columns[least.columns]] = least.coefficients
                # When it is closed, its minimum gives way by the most that it could ask for.
                slack = float(floor[: program.width].clip(0) @ most) - least.bound
                rows.append(floor + slack * on)
                bounds.append(least.bound + slack)
                names.append(limit.info.row)
    matrix = np.vstack([*rows, np.pad(decisions.rules, ((0, 0), (size, 0)))])
    names += decisions.reasons
    program = program.extended(names, matrix, np.append(bounds, decisions.most))
    for number, year in enumerate(problem.years, 1):
        lines = {name: line for name, line in year.activities.lines.items() if name in column}
        saved = np.array([standing_cost(x, False) - standing_cost(x, True) for x in lines.values()])
        saved = saved / year.activities.unit
        for name in (COSTS, COMPANY_LIMITS["combined_ratio"].address):
            if (row := program.index.get(in_year(name, number))) is not None:
                limits, binaries = program.bounds.copy(), [size + column[n] for n in lines]
                limits[row] += saved.sum()
                program = program.with_entries([row] * len(lines), binaries, saved)
                program = replace(program, bounds=limits)
    return program


def binary_of(decisions: Decisions) -> dict[str, int]:
    """The decision that opens each line or treaty."""
    return {name: k for k, names in enumerate(decisions.members.values()) for name in names}


def largest_sizes(problem: Problem) -> Vector:
    return problem.joined(_largest_in_a_year)


def _largest_in_a_year(problem: Problem) -> Vector:
    activities, keys = problem.activities, problem.activities.keys
    capital = keys.max_capital if problem.objective.chooses_capital else keys.capital
    most, is_linked = np.full(activities.width, LARGEST), activities.year.is_linked
    most[activities.one] = 1.0
    leverage = keys.limits.premium_to_capital
    if capital and leverage and not (activities.treaties or is_linked):
        most[activities.at(activities.lines)] = min(leverage * capital / activities.unit, LARGEST)
    caps = {name: line.max_premium for name, line in activities.lines.items()}
    for name, cap in (premiums_today(activities) if keys.holds_premiums else caps).items():
        if cap is not None:
            most[activities.index[name]] = min(cap / activities.unit, most[activities.index[name]])
    for name in activities.priced:  # its size is not its premium
        line, market = activities.lines[name], activities.prices[name].market_rate
        elasticity = line.elasticity or 0.0
        size = market * (line.premium or 0.0) * (1 + elasticity) * (1 + 1 / elasticity)
        is_linear = line.demand_curve == "linear"
        most[activities.index[name]] = size / activities.unit if is_linear else LARGEST
    for name, line in ({} if is_linked else activities.reserves).items():
        most[activities.index[name]] = line.reserves / activities.unit
    for name, size in activities.other_risks.items():
        most[activities.index[name]] = size / activities.unit
    for name, treaty in activities.treaties.items():
        rates = activities.full_premium(name).clip(0)
        most[activities.index[name]] = treaty.max_share * rates @ most
    return most
