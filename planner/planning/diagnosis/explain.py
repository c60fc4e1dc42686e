"""Saying why there is no plan."""

import math
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from planner.company.company import Company, paths_in, with_more_capital, year_of
from planner.company.keys.definitions import definition
from planner.company.keys.treaties import Slice
from planner.company.names import listing
from planner.company.numbers import percent
from planner.errors import Cure, InfeasibleError, InputError, SolverError
from planner.optimization.candidate import Candidate
from planner.optimization.formulation import CAPITAL
from planner.optimization.integer.binaries import Decisions
from planner.optimization.problem import Problem
from planner.optimization.safety_margin import find_with_margin
from planner.optimization.variants import varied
from planner.planning.diagnosis.iis import dropped
from planner.planning.diagnosis.nearest import capital_needed, largest_breach
from planner.planning.diagnosis.repair import in_words, refuse_if_infeasible, rounded_outward
from planner.planning.diagnosis.unbounded import refuse_if_unbounded
from planner.planning.figures import Figures
from planner.planning.notes import breach
from planner.planning.plan import Plan, breaking, workings_of, years_of
from planner.planning.problems import problem_for
from planner.progress import during, report_progress
from planner.risk.limits.limit import Limit

_NO_PROOF = "this comes of a search, not a proof."
_FURTHER = (0, 1e-4, 0.02, 0.06, 0.15, 0.3, 0.6, 1.2, 2.5)
"""How far past an estimated cure to try, as shares of the change."""


def explain_no_plan(problem: Problem, imposed: Problem, candidate: Candidate) -> None:
    """Raise the error that says why, if the model is infeasible or unbounded."""
    notes = [
        f"The safety margin has moved {limit.address} to {in_words(limit.stated, limit.info.unit)}."
        for limit in imposed.limits
        if limit not in problem.limits
    ]
    if quantiles := candidate.problem.quantiles:
        kinds = listing([*dict.fromkeys(limit.noun for limit in quantiles)], "or")
        notes.append(f"A {kinds} limit on scenarios is not convex: {_NO_PROOF}")
    elif not all(measure.convex for measure in candidate.problem.measures):
        notes.append(f"This risk model may not be convex: {_NO_PROOF}")
    if problem.is_linearised:
        notes.append(f"Some treaties or charges depend on the book: {_NO_PROOF}")
    closed = candidate.closed
    if has_choices := bool(Decisions.of(problem).members):
        shut = f"{listing(sorted(closed))} closed" if closed else "everything open"
        notes.append(f"No yes/no decisions give a plan. This is the conflict with {shut}.")
    whole = candidate.problem if problem.is_linearised else imposed.closing(closed)
    is_exact = imposed is problem and not (
        has_choices or problem.quantiles or problem.is_linearised
    )
    is_exact &= not problem.source.uncertainty.settings.confidence
    if not is_exact:
        notes.append("Each change was confirmed by planning again. A smaller one may also work.")

    def confirmed(cure: Cure) -> Cure:
        if (limit := problem.limit_at(cure.address)) and _is_of_a_slice(problem, limit):
            return replace(cure, needed=None, gives_plan=False)  # no key moves one slice's bound
        # Even an exact cure is tried: with no room at all, the solver may not confirm the plan.
        is_tried = cure.gives_plan or not is_exact
        with during("There is no plan, so cures are being tried"):
            return _within_range(problem, _confirmed(problem, cure) if is_tried else cure)

    refuse_if_infeasible(candidate.problem, whole, notes, confirmed)
    refuse_if_unbounded(candidate.problem)


def with_cures_confirmed(problem: Problem, error: InfeasibleError) -> InfeasibleError:
    """The error of the rules among yes/no decisions, with its cures tried on every limit."""
    cures = [
        replace(x, gives_plan=x.needed is not None and _has_plan(problem, x, x.needed))
        for x in error.cures
    ]
    remains = "" if all(x.gives_plan for x in cures) else " Another conflict then remains."
    return InfeasibleError(f"{error}{remains}", error.conflict, cures)


def capital_shortfall(problem: Problem, nearest: Plan, imposed: Problem) -> float | None:
    """The further capital with which planning again gives a plan. None if none was found."""
    book, address, stated = workings_of(nearest).book, CAPITAL, problem.activities.keys.capital
    if nearest.horizon:
        years = zip(imposed.years, nearest.horizon.years, strict=False)
        most = max(largest_breach(year, workings_of(own).book) for year, own in years)
        cure = _confirmed(
            problem, Cure(address, stated, stated + max(most, 1e-6 * stated), True, "money")
        )
        return float(f"{cure.needed - stated:.10g}") if cure.needed and cure.gives_plan else None
    if (needed := capital_needed(imposed, book)) is None:
        return None
    if problem.objective.chooses_capital:
        address, stated = "max_capital", problem.activities.keys.max_capital or math.inf
    if math.isfinite(stated):
        estimate = Cure(address, stated, max(needed, stated * (1 + 1e-9)), True, "money")
        cure = _confirmed(problem, estimate)
        needed = cure.needed if cure.gives_plan else None
    return None if needed is None else float(f"{needed - book.capital:.10g}")


def breaches_of(book: Plan, addresses: Iterable[str]) -> list[str]:
    """Each of these limits in words, with the book's value."""
    words = []
    for address in addresses:
        year = breaking(book, address)
        row = year.constraints.loc[[address]].iloc[0]
        when = f" in year {year.year}" if years_of(book)[1:] else ""
        words.append(breach(address, row.value, row.limit, row.unit) + when)
    return words


def breach_in_words(nearest: Plan) -> str:
    """The limits that the nearest plan still breaks, and the capital that would close the gap."""
    breaches = breaches_of(nearest, nearest.breaks)
    closing = "No amount of capital was found that would close the gap."
    if nearest.capital_shortfall is not None:
        closing = f"With {nearest.capital_shortfall:,.15g} more capital there is a plan."
    if not breaches:
        return f"The nearest plan meets every limit as stated, but not the safety margin. {closing}"
    return f"The nearest plan breaks {listing(breaches)}. {closing}"


def _within_range(problem: Problem, cure: Cure) -> Cure:
    """The cure if the model may state it, or else the end of the key's range if that works."""
    limit = problem.limit_at(cure.address)
    if cure.needed is None or (limit and not limit.info.is_key):
        return cure
    try:
        _changed(problem, cure, cure.needed)
    except InputError:
        key = definition(limit.info.path if limit else paths_in(problem.company, cure.address)[0])
        end = key.most if cure.needed > cure.stated else key.least
        works = end is not None and _has_plan(problem, cure, end)
        return replace(cure, needed=end if works else None, gives_plan=works)
    return cure


def _changed(problem: Problem, cure: Cure, number: float) -> Company:
    written = percent(number) if cure.unit == "ratio" else number
    if cure.address == CAPITAL and year_of(problem.company).carried:
        return with_more_capital(problem.company, number - problem.company.capital)
    return varied(problem.company, {cure.address: written}, problem.source.draws)


def _confirmed(problem: Problem, cure: Cure) -> Cure:
    """The cure, taken further until it works: a search or a margin only estimates it."""
    limit = problem.limit_at(cure.address)
    stated = limit.stated if limit else cure.stated
    if cure.needed is None:
        return replace(cure, stated=stated)
    side = 1 if cure.needed > cure.stated else -1
    estimate = cure.needed + stated - cure.stated
    reach = max(abs(estimate - stated), abs(estimate) / 10)
    numbers = [
        max(rounded_outward(estimate + side * share * reach, side, stated), _least(limit))
        for share in (_FURTHER if cure.gives_plan else _FURTHER[:1])
    ]
    works = partial(_has_plan, problem, cure)
    found = next(filter(works, numbers[:2]), None)  # as one of these usually does
    if found is None and (place := 2 + bisect_left(numbers[2:], True, key=works)) < len(numbers):
        found = numbers[place]
    if found is not None:
        return replace(cure, stated=stated, needed=found, gives_plan=True)
    needed = rounded_outward(estimate, side, stated)
    return replace(cure, stated=stated, needed=needed, gives_plan=False)


def _is_of_a_slice(problem: Problem, limit: Limit) -> bool:
    return isinstance(problem.activities.treaties.get(limit.info.owner or ""), Slice)


def _least(limit: Limit | None) -> float:
    """The lowest that a cure may take a minimum."""
    if limit is None or limit.side == 1 or not limit.info.is_key:
        return -math.inf
    least = floor.stated if (floor := dropped(limit)) else definition(limit.info.path).least
    return -math.inf if least is None else least


def _has_plan(problem: Problem, cure: Cure, number: float) -> bool:
    report_progress(f"Trying {cure.address} at {number:g}")
    restated = [limit.restated(number) for limit in problem.limits if limit.address == cure.address]
    own = [limit for limit in problem.limits if not limit.info.is_key]
    try:
        if own and restated:
            changed = problem.with_limits(restated)
        else:
            company = _changed(problem, cure, number)
            changed = problem_for(company, problem.source.draws, problem.added)
            custom = [limit for limit in own if not changed.limit_at(limit.address)]
            changed = replace(changed, limits=(*changed.limits, *custom))
        imposed, candidate, _ = find_with_margin(changed, is_trial=True)
    except (InfeasibleError, InputError, SolverError):
        return False
    is_unbounded = candidate.solution.outcome == "unbounded"
    return is_unbounded or Figures.within_limits(changed, imposed, candidate) is not None
