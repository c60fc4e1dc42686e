"""Why a model has no plan, and the least change to each member of the conflict.

Stated capital is never a member of a conflict, but more of it is offered as a cure.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from planner.company.later_changes import source_of
from planner.company.names import listing
from planner.company.numbers import percent
from planner.errors import Cure, InfeasibleError, SolverError
from planner.optimization.formulation import CAPITAL, capped
from planner.optimization.problem import Problem
from planner.planning.diagnosis.iis import dropped, floor_under, irreducible_infeasible_set, only
from planner.progress import report_progress
from planner.risk.limits.limit import Limit
from planner.solver.elastic import ElasticSolution, solve_elastic

_MOST_STEPS = 30
_HALVINGS = 18


def refuse_if_infeasible(
    problem: Problem, whole: Problem, notes: Iterable[str], confirmed: Callable[[Cure], Cure]
) -> None:
    """Raise any conflict in `problem`. A cure gives a plan only if `whole` then has one."""
    report_progress("There is no plan. Looking for the conflict")
    conflict = irreducible_infeasible_set(problem)
    if not conflict:
        return
    members = {_source(whole, limit): limit for limit in conflict[::-1]}
    members = dict(reversed(members.items()))
    cures = [
        *(_cure(problem, whole, conflict, address) for address in members),
        *_capital_cure(whole),
    ]
    cures = [confirmed(cure) for cure in cures]
    addresses = list(dict.fromkeys(limit.address for limit in conflict))
    verdict = "cannot hold together" if len(addresses) > 1 else "cannot be met"
    named = [address + _years_in_words(whole, conflict, address) for address in addresses]
    lines = [
        f"There is no plan: {listing(named)} {verdict}.",
        "The least change to any one, which leaves no room to spare:",
        *(f"  {_sentence(cure)}" for cure in cures),
        *_next_conflict(whole, [*members.values()], cures),
        *notes,
    ]
    raise InfeasibleError("\n".join(lines), addresses, cures)


def in_words(number: float, unit: str) -> str:
    return percent(number) if unit == "ratio" else f"{number:.15g}"


def _sentence(cure: Cure) -> str:
    if cure.needed is None:
        return f"{cure.address}: no allowed value is enough"
    verb = "raise" if cure.needed > cure.stated else "lower"
    before, after = in_words(cure.stated, cure.unit), in_words(cure.needed, cure.unit)
    sentence = f"{cure.address}: {verb} it from {before} to {after}"
    return sentence if cure.gives_plan else f"{sentence} (another conflict then remains)"


def _next_conflict(whole: Problem, conflict: Sequence[Limit], cures: list[Cure]) -> list[str]:
    """What stands in the way even if the first member that cannot give a plan is deleted."""
    for limit, cure in zip(conflict, cures, strict=False):
        if cure.needed is not None and not cure.gives_plan:
            kept = (x for x in whole.limits if x.address != limit.address)
            rest = only(
                whole, {x for x in kept if not x.info.follows or x.info.unstressed != limit.address}
            )
            if others := irreducible_infeasible_set(replace(whole, limits=tuple(rest))):
                names = listing([*dict.fromkeys(other.address for other in others)])
                return [f"Even without {limit.address}, there is a conflict in {names}."]
            break
    return []


def _source(problem: Problem, limit: Limit) -> str:
    """The address that states its number, which in a later year may be that of a change."""
    year = problem.years[limit.info.year - 1].activities.year
    return source_of(problem.company, limit.info.path, year.number)


def _years_in_words(problem: Problem, conflict: Sequence[Limit], address: str) -> str:
    if not problem.years[1:]:
        return ""
    places = sorted(limit.info.year - 1 for limit in conflict if limit.address == address)
    years = [
        str(problem.years[k].activities.year.number) for k in places if k < len(problem.planned)
    ]
    words = [f"in year{'s' if years[1:] else ''} {listing(years)}"] if years else []
    words += ["after the last year"] if len(years) < len(places) else []
    return f" ({', and '.join(words)})"


def _cure(problem: Problem, whole: Problem, conflict: Sequence[Limit], address: str) -> Cure:
    """The number that gives the whole model a plan, or else the one that ends this conflict."""
    report_progress(f"Finding the least change to {address}")
    path = next(limit.info.path for limit in conflict if _source(whole, limit) == address)
    moved = [x for x in problem.limits if x.info.path == path and _source(whole, x) == address]
    moved += [x for x in problem.limits if x.info.follows and x.info.unstressed == address]
    needed = _least_relaxed(whole, whole.limits, moved)
    gives_plan = needed is not None
    if needed is None:
        needed = _least_relaxed(problem, only(problem, set(conflict)), moved)
    return Cure(address, moved[0].stated, needed, gives_plan, moved[0].info.unit)


def _least_relaxed(problem: Problem, limits: Sequence[Limit], moved: list[Limit]) -> float | None:
    """Dinkelbach's iteration: break the limit least, restate it at what that achieves, repeat.

    `moved` has the limit in each year that takes it. They all move by the same amount.
    """
    limit, rows = moved[0], [x.info.row for x in moved]
    floors = [floor for x in moved for floor in floor_under(x)]
    others = [*(x for x in limits if x.info.row not in rows), *floors]
    loosest = limit.loosest if (floor := dropped(limit)) is None else floor.stated
    offsets, number, enough = [x.stated - limit.stated for x in moved], limit.stated, None

    def stretched(number: float) -> ElasticSolution | None:
        trials = [x.restated(number + offset) for x, offset in zip(moved, offsets, strict=True)]
        return solve_elastic(capped(problem, [*others, *trials]), rows)

    def is_enough(number: float) -> bool:
        with suppress(SolverError):
            return (found := stretched(number)) is not None and not found.is_violated
        return False

    for _ in range(_MOST_STEPS):
        try:
            elastic_solution = stretched(number)
        except SolverError:  # the others only just hold together, if they do
            break
        if elastic_solution is None or (elastic_solution.is_violated and number == loosest):
            break
        years = problem.by_year(elastic_solution.position)
        each = [x.achieved(years[x.info.year - 1][1]) for x in moved]
        known = [x - offset for x, offset in zip(each, offsets, strict=True) if x is not None]
        achieved = max(known, key=lambda x: limit.side * x, default=None)
        if achieved is None or limit.side * (achieved - loosest) > 1e-9 * abs(limit.stated):
            if math.isinf(loosest):
                break
            number = loosest
            continue
        if limit.side * (achieved - limit.stated) <= 0:
            break
        enough = achieved
        if limit.info.unit == "money" or math.isclose(achieved, number, rel_tol=1e-7):
            break
        number = achieved
    if enough is not None and moved[1:]:
        # The iteration stalls where one year's row cannot be slack, as in a year with no premium.
        enough = _bisected(is_enough, limit.stated, enough)
    return None if enough is None else rounded_outward(enough, limit.side, limit.stated)


def _bisected(is_enough: Callable[[float], bool], short: float, enough: float) -> float:
    """The number nearest to `short` that is enough. It is `enough` if a little less is not."""
    trial = enough + 1e-4 * (short - enough)
    if not is_enough(trial):
        return enough
    enough = trial
    for _ in range(_HALVINGS):
        trial = (short + enough) / 2
        short, enough = (short, trial) if is_enough(trial) else (trial, enough)
    return enough


def _capital_cure(problem: Problem) -> list[Cure]:
    """More capital, where that alone gives a plan."""
    if problem.objective.chooses_capital:
        return []
    program = capped(problem, problem.limits)
    freed = program.is_equality.copy()
    freed[program.index[CAPITAL]] = False
    # The pin becomes capital ≤ 1 + the violation.
    elastic_solution = solve_elastic(replace(program, is_equality=freed), [CAPITAL])
    if elastic_solution is None or not elastic_solution.is_violated:
        return []
    unit = problem.activities.unit
    needed = rounded_outward(problem.capital(elastic_solution.position) * unit, 1, unit)
    return [Cure(CAPITAL, unit, needed, gives_plan=True, unit="money")]


def rounded_outward(number: float, side: int, stated: float) -> float:
    """Six significant digits, on the side where the cure still works when it is typed in."""
    if abs(number) < 1e-9 * abs(stated):
        return 0.0
    context = Context(prec=6, rounding=ROUND_CEILING if side == 1 else ROUND_FLOOR)
    return float(context.create_decimal(f"{number:.12g}"))
