"""Plans for books that are given: today's, management's, or the nearest to the limits."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from planner.company.company import keys_of, proposal_of
from planner.company.names import listing
from planner.errors import InputError
from planner.insurer.book import Book, is_proposed
from planner.optimization.problem import Problem
from planner.optimization.safety_margin import beside_closed_form
from planner.planning.assembly import assembled
from planner.planning.catastrophe_notes import catastrophe_notes
from planner.planning.diagnosis.explain import capital_shortfall
from planner.planning.diagnosis.nearest import nearest_books
from planner.planning.figures import Figures
from planner.planning.fixed_decisions import limits_broken
from planner.planning.notes import book_notes
from planner.planning.paths import books_of, held_today, proposed, proposed_prices
from planner.planning.plan import (
    Note,
    Plan,
    Status,
    in_every_year,
    notes_of,
    when_broken,
    with_notes,
    workings_of,
    years_of,
)
from planner.planning.problems import problem_for


def evaluate_books(
    problem: Problem, books: Sequence[Book], is_trial: bool = False, status: Status = "evaluated"
) -> Plan:
    """The figures of a book for each year."""
    years = [Figures.of(x, x, book) for x, book in zip(problem.years, books, strict=True)]
    planned = [(x.problem, x.position) for x in years[: len(problem.planned)]]

    def notes(plan: Plan, own: Figures) -> list[Note]:
        return [*book_notes(plan), *catastrophe_notes(plan, own.problem)]

    checks = () if is_trial else beside_closed_form(planned)
    plan = assembled(problem, years, status, checks, notes, is_trial=is_trial)
    if later := [x for own in years[len(planned) :] for x in own.broken_limits()]:
        text = (
            f"Carried on after year {years_of(plan)[-1].year}, this path breaks {listing(later)}, "
            "so its objective counts what the limits would not allow."
        )
        return plan if plan.breaks else with_notes(plan, [Note("breaks_later", text)])
    return plan


def evaluate_stated(problem: Problem, proposal: bool = False) -> Plan:
    if not problem.activities.year.is_linked:
        books = [(Book.proposed if proposal else Book.today)(problem.activities)]
    else:
        if proposal and any(prices := proposed_prices(problem)):
            problem = problem_for(problem.company, problem.source.draws, problem.added, prices)
        books = books_of(problem, proposed(problem) if proposal else held_today(problem))
    plan = in_every_year(
        evaluate_books(problem, books),
        lambda x: replace(x, _workings=replace(workings_of(x), is_proposal=proposal)),
    )
    whose = _whose(plan)
    notes = *_breaks(plan, plan.breaks), *_beyond_demand(plan, whose), *_rivals(plan, whose)
    return with_notes(plan, notes)


def _whose(book: Plan) -> str:
    return "Management's plan" if workings_of(book).is_proposal else "Today's book"


def _breaks(book: Plan, addresses: Sequence[str]) -> list[Note]:
    broken = listing([address + when_broken(book, address) for address in addresses])
    return [Note("breaks", f"{_whose(book)} breaks {broken}.")] if broken else []


def _beside_a_plan(book: Plan) -> list[Note]:
    """A book's warnings for a plan that it stands beside, which may fix what the book does not."""
    return [*_breaks(book, limits_broken(book)), *notes_of(book, "beyond_demand")]


def _rivals(plan: Plan, whose: str) -> Iterator[Note]:
    treaties = keys_of(plan.company).reinsurance
    for shares in (year.reinsurance.share for year in years_of(plan) if len(year.reinsurance)):
        placed = (treaties[name].programme for name in shares.index[shares > 0])
        if len(bought := [*dict.fromkeys(filter(None, placed))]) > 1:
            text = f"{whose} buys {listing(bought)}, but only one programme can be bought."
            yield Note("rival_programmes", text)
            return


def _beyond_demand(plan: Plan, whose: str) -> Iterator[Note]:
    if not any(line.elasticity for line in plan.company.lines.values()):
        return
    declined = pd.concat([year.lines.declined_share for year in years_of(plan)], axis=1).min(axis=1)
    if names := [f"{name} (by up to {-x:.0%})" for name, x in declined.items() if x < -0.005]:
        text = (
            f"{whose} sells more than the demand curve offers at its price in {listing(names)}. "
            "The optimum may not, so the two are not like for like."
        )
        yield Note("beyond_demand", text)


def with_today(plan: Plan, problem: Problem) -> Plan:
    """The plan beside today's book and, over a horizon, beside any plan of management's."""
    try:
        today = evaluate_stated(problem)
    except InputError as error:
        missing = listing([f"{f.address} {f.cause}" for f in error.faults], most=3)
        return with_notes(plan, [Note("no_today", f"Today's book is not shown: {missing}.")])
    plan = replace(with_notes(plan, _beside_a_plan(today)), today=today)
    if plan.caution and problem.caution:
        cautious = plan.objective - today.objective
        gain = cautious + problem.caution.z * (plan.caution["standard_error"] or 0.0)
        plan = replace(plan, caution={**plan.caution, "gain": gain, "cautious_gain": cautious})
    if (horizon := plan.horizon) is None:
        return plan
    pairs = zip(horizon.years, years_of(today), strict=True)
    horizon = replace(horizon, years=tuple(replace(x, today=then) for x, then in pairs))
    if proposal_of(problem.company) or is_proposed(problem.activities):
        horizon = replace(horizon, proposal=(theirs := evaluate_stated(problem, proposal=True)))
        plan = with_notes(plan, _beside_a_plan(theirs))
    return replace(plan, horizon=horizon)


def nearest_plan(problem: Problem, imposed: Problem, is_trial: bool = False) -> Plan | None:
    """The book that breaks the imposed limits on risk and capital least, on the stated ones."""
    if (books := nearest_books(imposed)) is None:
        return None
    return evaluate_books(problem, books, is_trial, "nearest")


def with_shortfall(nearest: Plan, problem: Problem, imposed: Problem) -> Plan:
    return replace(nearest, capital_shortfall=capital_shortfall(problem, nearest, imposed))
