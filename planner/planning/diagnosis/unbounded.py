"""Why a model has no maximum: the lines that grow without end."""

from dataclasses import replace
from itertools import product

from planner.arrays import Vector
from planner.company.names import listing
from planner.company.numbers import percent
from planner.errors import UnboundedError
from planner.optimization.candidate import Candidate
from planner.optimization.formulation import CAPITAL_RANGE, formulate
from planner.optimization.objectives import HighestReturn
from planner.optimization.problem import Problem
from planner.risk.limits.info import working_info
from planner.risk.limits.linear import AmountBound
from planner.solver.solve import recession_ray


def refuse_if_unbounded(problem: Problem) -> None:
    """Raise if a feasible problem has a recession ray. Assets have floors, so cannot lead one."""
    if problem.years[1:]:
        _refuse_over_years(problem)
        return
    growing = _growing_lines(problem)
    if not growing and (ray := recession_ray(formulate(problem, problem.limits))) is not None:
        raise _endless_capital(problem, ray, "because each unit earns more than it is charged")
    if not growing:
        return
    one = len(growing) == 1
    message = f"Profit has no maximum: {listing(growing)} can grow without end."
    if problem.measures:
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


def _refuse_over_years(problem: Problem) -> None:
    if (ray := recession_ray(formulate(problem, problem.limits))) is None:
        return
    if growing := _growing_over_years(problem, ray):
        caps = listing([f"lines.{name}.max_premium" for name in growing])
        message = f"The objective has no maximum: {listing(growing)} can grow without end."
        keys = problem.years[-1].activities.keys
        growths = keys.limits.max_growth, *(keys.lines[name].max_growth for name in growing)
        if any(growth is not None for growth in growths):
            hurdle = problem.company.cost_of_capital or 0.0
            message += (
                " After the last year a max_growth compounds for ever, so it restrains a line only"
                f" if it is below the cost_of_capital of {percent(hurdle)}."
            )
        raise UnboundedError(f"{message}\nAdd {caps}, or an elasticity.", growing)
    remedy = "max_capital" if problem.objective.chooses_capital else "a horizon.dividend_share"
    message = "The objective has no maximum: invested capital earns more than cost_of_capital."
    raise UnboundedError(f"{message}\nRaise that, or add {remedy}.", ["capital"])


def refuse_if_range_binds(candidate: Candidate) -> None:
    """Raise if the highest RAROC is reached only as capital vanishes, or grows for ever."""
    point, row = candidate.solution.point, candidate.solution.program.index
    if point is None or not isinstance(candidate.problem.objective, HighestReturn):
        return
    if point.duals[row[CAPITAL_RANGE[0]]] > 1e-10:
        message = "RAROC has no maximum: some business needs no capital.\nAdd min_capital."
        raise UnboundedError(message, ["capital"])
    if point.duals[row[CAPITAL_RANGE[1]]] > 1e-10:
        reason = "because each unit earns a higher return than the company as a whole"
        raise _endless_capital(candidate.problem, point.x, reason)


def _endless_capital(problem: Problem, direction: Vector, reason: str) -> UnboundedError:
    at, least = problem.activities.index, 0.02 * direction[problem.activities.capital]
    uncapped = (name for name, line in problem.activities.lines.items() if line.max_premium is None)
    lines = [name for name in uncapped if direction[at[name]] > least]
    use = f"writing {listing(lines)}" if lines else "invested"
    caps = listing([f"lines.{name}.max_premium" for name in lines])
    message = f"The objective has no maximum: capital grows without end, {use}, {reason}."
    remedy = f"Add max_capital, or {caps}." if lines else "Add max_capital."
    return UnboundedError(f"{message}\n{remedy}", ["capital", *lines])


def _growing_lines(problem: Problem) -> list[str]:
    """The lines on recession rays. Each is capped in turn, so that capping them all is enough."""
    activities = problem.activities

    def cap(name: str, column: int) -> AmountBound:
        return AmountBound(working_info(f"cap on {name}"), 0, column, activities.unit)

    limits = [*problem.limits, cap("capital", activities.capital)]
    growing: list[str] = []
    while (ray := recession_ray(formulate(problem, limits))) is not None:
        premiums = {n: ray[activities.index[n]] for n in activities.lines if n not in growing}
        found = [name for name, size in premiums.items() if size > 1e-4 * max(premiums.values())]
        if not found:
            break
        growing += found
        limits += [cap(name, activities.index[name]) for name in found]
    return sorted(growing)


def _growing_over_years(problem: Problem, ray: Vector | None) -> list[str]:
    """The same over a horizon, starting from this ray. A line is capped in every year."""
    limits = list(problem.limits)
    growing: set[str] = set()
    while ray is not None:
        found = {
            name
            for year, own in problem.by_year(ray)
            for name in year.activities.lines.keys() - growing
            if own[year.activities.index[name]] > 1e-4
        }
        if not found:
            break
        growing |= found
        for (number, year), name in product(enumerate(problem.years, 1), sorted(found)):
            info = replace(working_info(f"cap on {name}"), year=number)
            limits.append(AmountBound(info, 0, year.activities.index[name], year.activities.unit))
        ray = recession_ray(formulate(problem, limits))
    return sorted(growing)
