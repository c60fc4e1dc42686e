"""What can be claimed for a plan that meets every limit: its status, its prices, and why."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from planner.company.keys.treaties import stated_name
from planner.company.names import listing
from planner.errors import SolverError
from planner.insurer.book import Book
from planner.optimization.candidate import Candidate
from planner.optimization.integer.branch_and_cut import PROVED
from planner.planning.plan import Note, Status
from planner.planning.shadow_prices import Prices
from planner.solver.kkt import KKTConditions, undetermined_variables
from planner.solver.program import Point


@dataclass(frozen=True)
class Certificate:
    status: Status
    prices: Prices | None
    notes: tuple[Note, ...]


def certify(candidate: Candidate, point: Point, books: Sequence[Book]) -> Certificate:
    problem, x = candidate.problem, point.x.copy()
    for (year, own), book in zip(problem.by_year(x), books, strict=True):
        sizes = year.activities.at(year.activities.index)
        own[sizes] = book.position(year.activities)[sizes]
    proof = KKTConditions(candidate.solution.program, x)
    prices = None
    with suppress(SolverError):  # the prices at a kink may not be found, and the plan still stands
        if proof.hold(point.duals):
            prices = Prices.of(problem, proof, point.duals, candidate.is_estimate)
    years = zip(prices.years if prices else (), problem.years, books, strict=False)
    if prices is None or not all(own.ledger.closes(year, book) for own, year, book in years):
        sentence = (
            "The plan meets every limit, but the optimality conditions could not be confirmed. "
            "It may not be the best, and has no prices."
        )
        return Certificate("feasible", None, (Note("unconfirmed", sentence),))
    if doubts := tuple(_doubts(candidate, prices)):
        return Certificate("feasible", prices, doubts)
    return Certificate("optimal", prices, tuple(_ties(candidate, proof, point)))


def _doubts(candidate: Candidate, prices: Prices) -> Iterator[Note]:
    problem = candidate.problem
    if candidate.is_estimate:
        yield Note(
            "estimated_prices",
            "The search takes the slopes of the risk limits from the scenarios near the edge of "
            "each tail, so the prices are estimates. A figure after ± is one standard error.",
        )
    # Without a price a limit plays no part in the proof, so it need not be convex.
    priced = [limit for limit in problem.measures if limit.info.row in prices.holding]
    if unproved := [*dict.fromkeys(x.address for x in priced if not x.proves_optimality)]:
        yield Note(
            "not_convex",
            f"In this model {listing(unproved)} may not be convex. Searches from several "
            "starts found no better plan, but that is no proof. The prices are this plan's.",
        )
    treaties = problem.activities.treaties
    if names := [*dict.fromkeys(stated_name(x, treaties[x]) for x in problem.nonlinear_treaties)]:
        yield Note(
            "nonlinear_treaty",
            f"The recoveries under {listing(names)} depend on the book. The plan meets every limit "
            "on their exact terms, but a quite different plan may be better.",
        )
    if names := problem.shares_of_prices:
        yield Note(
            "share_of_a_price",
            f"The share of {listing(names)} is chosen together with the price of what it covers, "
            "which is not convex. A quite different plan may be better.",
        )
    curved = (x.info.stress for x in problem.limits if x.info.row in prices.holding)
    if problem.has_curved_stresses and (names := [*dict.fromkeys(filter(None, curved))]):
        yield Note(
            "nonlinear_stress",
            f"The effect of {listing(names)} is not in proportion to the book. The plan meets its "
            "limits under that exactly, but a quite different plan may be better.",
        )
    if candidate.is_held:
        yield Note("held_decisions", "The yes/no decisions are held as in the company's own plan.")
    elif candidate.is_out_of_time:
        yield Note(
            "out_of_time",
            "The time_limit ran out in the search over yes/no decisions. The plan meets every "
            "limit, but other decisions may be better, and their opposites are not priced.",
        )
    elif candidate.gap is None:
        text = "No one yes/no decision is better reversed, but that does not prove them best."
        yield Note("unproved_decisions", text)
    elif candidate.gap > PROVED:
        yield Note("gap", f"Other yes/no decisions could be up to {candidate.gap:.2%} better.")


def _ties(candidate: Candidate, proof: KKTConditions, point: Point) -> Iterator[Note]:
    problem, names = candidate.problem, dict[str, None]()
    free = undetermined_variables(proof, point.duals).astype(float)
    for year, own in problem.by_year(free)[: len(problem.planned)]:
        columns = [*year.activities.index.items(), ("capital", year.activities.capital)]
        names |= dict.fromkeys(name for name, i in columns if own[i])
    # Least capital is reached by many plans, of which the most profitable has been taken.
    if problem.objective.weight and names:
        text = (
            f"Other plans earn exactly as much: nothing in the model settles {listing([*names])}."
        )
        yield Note("tie", text)
