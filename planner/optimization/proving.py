"""What can be claimed for a plan that meets every limit: its status, its prices, and why."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from planner.company.names import listing
from planner.optimization.branching import PROVED
from planner.optimization.conditions import Conditions
from planner.optimization.found import Found
from planner.optimization.plan import Status
from planner.optimization.prices import Price, Prices
from planner.optimization.program import Point
from planner.optimization.search import GOOD_GUIDE, searched_price
from planner.optimization.ties import undetermined_variables
from planner.risk import cessions
from planner.risk.book import Book


@dataclass(frozen=True)
class Verdict:
    status: Status
    prices: Prices | None
    sentences: tuple[str, ...]


def verdict_on(found: Found, point: Point, book: Book) -> Verdict:
    model, x = found.model, point.x.copy()
    sizes = model.activities.at(model.activities.index)
    x[sizes] = book.position(model.activities)[sizes]
    proof = Conditions(found.solution.program, x)
    prices = Prices.of(model, proof, point.duals) if proof.hold(point.duals) else None
    if prices is None or not prices.ledger.closes(model, book):
        sentence = (
            "The plan meets every limit, but the optimality conditions could not be confirmed. "
            "It may not be the best, and has no prices."
        )
        return Verdict("feasible", None, (sentence,))
    if found.stand_in is not None:
        address = found.stand_in[0].address
        holds_back = prices.limits[address].holds_back
        own = Price(searched_price(found) if holds_back else 0.0, False, holds_back)
        prices = replace(prices, limits={**prices.limits, address: own})
    if doubts := tuple(_doubts(found, prices)):
        return Verdict("feasible", prices, doubts)
    return Verdict("optimal", prices, tuple(_ties(found, proof, point)))


def _doubts(found: Found, prices: Prices) -> Iterator[str]:
    model = found.model
    if found.stand_in is not None:
        ruin, mass = found.stand_in
        without = f" without the worst {ruin.written_off.mass:.3%}" if ruin.written_off else ""
        yield (
            "A ruin limit on scenarios is not convex, so a better plan may exist. This is the best "
            f"under TVaR at {1 - mass:.2%}{without}, which stands in for it in the ledger. The "
            "prices are therefore estimates."
        )
        if not ruin.written_off and found.mismatch >= GOOD_GUIDE:
            yield (
                "That stand-in shares out the risk quite otherwise than the ruin limit does, so "
                "the prices may be far off. Try a real change with --set."
            )
    # Without a price a limit plays no part in the proof, so it need not be convex.
    priced = [limit for limit in model.measures if limit.address in prices.ledger.tangents]
    if unproved := [limit.address for limit in priced if not limit.proves_optimality]:
        yield (
            f"On this risk model {listing(unproved)} may not be convex. No nearby plan is better, "
            "and searches from other starts found none, but that is no proof. The prices are this "
            "plan's."
        )
    if names := [n for n in cessions.inexact(model.activities) if n not in (model.closed or ())]:
        yield (
            f"The recoveries under {listing(names)} depend on the book. The plan meets every limit "
            "on their exact terms and no nearby plan is better, but a distant one may be."
        )
    if found.is_out_of_time:
        yield (
            "The time_limit ran out in the search over yes/no decisions. The plan meets every "
            "limit, but other decisions may be better, and their opposites are not priced."
        )
    elif found.gap is None:
        yield "No one yes/no decision is better reversed, but that does not prove them best."
    elif found.gap > PROVED:
        yield f"Other yes/no decisions could be up to {found.gap:.2%} better."


def _ties(found: Found, proof: Conditions, point: Point) -> Iterator[str]:
    activities, free = found.model.activities, undetermined_variables(proof, point.duals)
    columns = [*activities.index.items(), ("capital", activities.capital)]
    # Least capital is reached by many plans, of which the most profitable has been taken.
    if found.model.objective.weight and (names := [name for name, i in columns if free[i]]):
        yield f"Other plans earn exactly as much: nothing in the model settles {listing(names)}."
