"""The best plan for a problem, checked and priced, or the error that says why there is none."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from planner.company.names import listing
from planner.errors import InfeasibleError, InputError, SolverError, UnboundedError
from planner.optimization.candidate import Candidate
from planner.optimization.formulation import has_margin
from planner.optimization.price_errors import price_deviations
from planner.optimization.problem import Problem
from planner.optimization.safety_margin import Checks, beside_closed_form, find_with_margin
from planner.planning.assembly import assembled
from planner.planning.catastrophe_notes import catastrophe_notes
from planner.planning.certificate import certify
from planner.planning.diagnosis.explain import (
    breach_in_words,
    explain_no_plan,
    with_cures_confirmed,
)
from planner.planning.diagnosis.unbounded import refuse_if_range_binds
from planner.planning.evaluation import nearest_plan, with_shortfall, with_today
from planner.planning.figures import Figures
from planner.planning.gain_error import caution_notes
from planner.planning.notes import book_notes, plan_notes
from planner.planning.plan import Note, Plan, notes_of, with_notes
from planner.progress import time_limit
from planner.risk.distributions.scenarios import Scenarios

_SETTLED = 0.05
"""The share of the book that may change after the last year. See docs/years.md."""
_AT_THE_CAP = 1e-5
_FOUND_AFTER_ALL = Note(
    "found_after_all",
    "The search for the best plan found none. This is the nearest plan, which meets every limit. "
    "It may not be the best, and has no prices.",
)


def optimal_plan(problem: Problem) -> Plan:
    with time_limit(problem.activities.keys.time_limit):
        try:
            imposed, candidate, out_of_sample = find_with_margin(problem)
        except InfeasibleError as error:  # the rules among yes/no decisions conflict
            raise with_cures_confirmed(problem, error) from None
        refuse_if_range_binds(candidate)
        with time_limit(None):  # a plan that was found is always checked and priced
            if plan := checked_plan(problem, (imposed, candidate, out_of_sample), is_trial=False):
                plan = with_today(with_notes(plan, _unchecked(plan, problem)), problem)
        if plan:
            return _beside_no_caution(plan, problem, candidate)
        try:
            explain_no_plan(problem, imposed, candidate)
        except InfeasibleError as error:
            if (nearest := nearest_plan(problem, imposed)) is None:
                raise
            if plan := _found_after_all(nearest, problem, imposed):
                return plan
            nearest = with_shortfall(with_today(nearest, problem), problem, imposed)
            message = f"{error}\n{breach_in_words(nearest)}"
            raise InfeasibleError(message, error.conflict, error.cures, nearest) from None
        nearest = None if problem.is_convex else nearest_plan(problem, imposed)
        if nearest and (plan := _found_after_all(nearest, problem, imposed)):
            return plan
    raise SolverError(
        "The solver found no plan that could be checked, and no proof that there is none. "
        "Look for a limit that only just holds, or for amounts of very different sizes."
    )


def _beside_no_caution(plan: Plan, problem: Problem, candidate: Candidate) -> Plan:
    """The plan with what its caution gives up, if the model has a plan without that."""
    if not (problem.caution and plan.caution and plan.today):
        return plan
    figures, plain = dict(plan.caution), replace(problem, caution=None)
    with suppress(SolverError, InputError, UnboundedError):
        best = candidate
        if has_margin(problem):
            refuse_if_range_binds(best := find_with_margin(plain, is_trial=True)[1])
        if (position := best.position) is not None:
            gain = best.objective - plan.today.objective
            error = problem.caution.standard_error(position) * plain.per_gain(position)
            figures |= {"gain_without": gain, "standard_error_without": error}
    return with_notes(replace(plan, caution=figures), caution_notes(plan, problem))


def _found_after_all(nearest: Plan, problem: Problem, imposed: Problem) -> Plan | None:
    if nearest.breaks or imposed is not problem:
        return None
    return with_notes(replace(with_today(nearest, problem), status="feasible"), [_FOUND_AFTER_ALL])


def checked_plan(
    problem: Problem, result: tuple[Problem, Candidate, Checks], is_trial: bool
) -> Plan | None:
    imposed, candidate, checks = result
    years = Figures.within_limits(problem, imposed, candidate)
    if years is None or (point := candidate.solution.point) is None:
        return None
    if not (checks or is_trial):
        checks = beside_closed_form(
            [(x.problem, x.position) for x in years[: len(problem.planned)]]
        )
    certificate = certify(candidate, point, [year.book for year in years])
    is_sampled = candidate.is_estimate and isinstance(problem.gross, Scenarios)
    if (prices := certificate.prices) and is_sampled and not is_trial:
        solved = candidate.solution.program
        prices = prices.with_errors(price_deviations(candidate.problem, solved, point))

    def notes(plan: Plan, own: Figures) -> list[Note]:
        year = own.problem
        return [
            *certificate.notes,
            *plan_notes(plan, year),
            *book_notes(plan),
            *catastrophe_notes(plan, year),
        ]

    plan = assembled(
        problem,
        years,
        certificate.status,
        checks,
        notes,
        prices=prices,
        candidate=candidate,
        is_trial=is_trial,
    )
    closing = years[len(problem.planned) - 1 :]
    return with_notes(plan, [*_how_far_from_best(plan, problem), *_still_moving(closing)])


def _still_moving(years: Sequence[Figures]) -> Iterator[Note]:
    """The closing year understates the cost of a long move, and the first years answer to that."""
    if not years[1:]:
        return
    last, later = (
        np.array([x.book.exposure(x.problem.activities, name) for name in x.book.premiums])
        for x in years
    )
    if abs(later - last).sum() <= _SETTLED * last.sum():
        return
    number = years[0].problem.activities.year.number
    most = list(years[0].book.premiums)[int(abs(later - last).argmax())]
    text = (
        f"The book is still moving after year {number}, most in {most}, so even year 1's premiums "
        "may be several percent from those of a longer plan. Raise horizon.years, or narrow that "
        "line's bounds."
    )
    if lines := _compounding(*years):
        totals = [sum(x.book.premiums[name] for name in lines) for x in years]
        text = (
            f"After year {number} the plan grows {listing(lines)} at the max_growth for ever, from "
            f"premium of {totals[0]:,.0f} to a discounted mean of {totals[1]:,.0f}. The objective, "
            "its gain on today's book and the limits' prices all count on that. State "
            f"{listing([f'lines.{name}.max_premium' for name in lines])}, or a max_growth of 0 "
            f"under horizon.changes.{number + 1}."
        )
    yield Note("still_moving", text)


def _compounding(last: Figures, closing: Figures) -> list[str]:
    """The lines that grow in the closing year as fast as their cap, or the total's, allows."""
    reached = {
        limit.info.owner
        for limit in closing.problem.limits
        if limit.info.path[-1:] == ("max_growth",)
        and (limit.achieved(closing.position) or 0.0) > limit.stated - _AT_THE_CAP
    }
    return [
        name
        for name, premium in closing.book.premiums.items()
        if reached & {name, None} and premium > (1 + _SETTLED) * last.book.premiums[name]
    ]


def _how_far_from_best(plan: Plan, problem: Problem) -> Iterator[Note]:
    if plan.bound is not None and not notes_of(plan, "gap"):
        share = math.ceil(1e4 * abs(plan.bound / plan.objective - 1)) / 1e4
        without = " or ".join(dict.fromkeys(f"the {x.noun} limit" for x in problem.quantiles))
        text = f"No plan is more than {share:.2%} better: that is the best without {without}."
        yield Note("bound", text)


def _unchecked(plan: Plan, problem: Problem) -> Iterator[Note]:
    uncertainty, sampling = problem.source.uncertainty, plan.sampling
    asked = uncertainty.on_scenarios and uncertainty.settings.folds
    if asked and sampling is not None and sampling.out_of_sample is None:
        yield Note(
            "fold_without_plan",
            "Without one of its folds the table gives no plan, so there is no out-of-sample risk.",
        )
