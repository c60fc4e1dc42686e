"""The main job: the best book, and the figures of today's."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from planner.company.company import Company
from planner.company.names import listing
from planner.errors import InputError, SolverError
from planner.optimization.cautions import plan_cautions, sampling_cautions
from planner.optimization.conditions import Conditions
from planner.optimization.figures import Figures
from planner.optimization.no_plan import explain_no_plan
from planner.optimization.plan import Plan
from planner.optimization.prices import Price, Prices
from planner.optimization.program import Point
from planner.optimization.search import GOOD_GUIDE, Found, searched_price
from planner.optimization.ties import undetermined_variables
from planner.optimization.unseen import Unseen, beside_closed_form, find_safely
from planner.risk.book import Book
from planner.risk.limit import Measure
from planner.risk.model import RiskModel
from planner.risk.ruin import ScenarioRuin

_POLISHED_DUST, _SOLVER_DUST = 1e-12, 1e-7


def optimize(company: Company) -> Plan:
    """Choose premiums and investments together, for the best value of the objective.

    Raises InfeasibleError or UnboundedError where there is no plan, and SolverError where the
    solver gives no answer that can be checked. Long work reports to the logger "planner".
    """
    return optimize_model(company, RiskModel.of(company))


def evaluate(company: Company) -> Plan:
    """The figures of today's book, unchanged. It need not meet the limits."""
    return _evaluate(company, RiskModel.of(company))


def optimize_model(company: Company, model: RiskModel) -> Plan:
    imposed, found, unseen = find_safely(model)
    point, polished = found.solution.point, found.solution.polished
    for dust in (_POLISHED_DUST,) if polished else (_SOLVER_DUST, _POLISHED_DUST):
        if point is None:
            break
        book = Book.cleaned(company, point.x, dust)
        figures = Figures(company, model, imposed, book)
        if not figures.conditions.broken().any():
            unseen = unseen or beside_closed_form(model, figures.position)
            plan = _explained(figures, found, point, unseen)
            cautions = [*plan_cautions(plan, model), *sampling_cautions(plan)]
            return _with_today(_warned(plan, [*cautions, *_unchecked(plan, model)]), model)
    explain_no_plan(company, model, imposed, found)
    raise SolverError(
        "The solver found no plan that could be checked, and no proof that there is none. "
        "Look for a limit that only just holds, or for amounts of very different sizes."
    )


def _evaluate(company: Company, model: RiskModel) -> Plan:
    figures = Figures(company, model, model, Book.today(model.activities))
    plan = figures.plan("evaluated", beside_closed_form(model, figures.position))
    broken = figures.broken_limits()
    breach = [f"Today's book breaks {listing(broken)}."] if broken else []
    return _warned(plan, [*breach, *sampling_cautions(plan)])


def _explained(figures: Figures, found: Found, point: Point, unseen: Unseen | None) -> Plan:
    """The plan with its prices if they prove it optimal, and else with the reason why not."""
    x, known = point.x.copy(), figures.conditions.x
    x[: len(known)] = known
    proof, model = Conditions(found.solution.program, x), found.model
    prices = Prices.of(model, proof, point.duals) if proof.hold(point.duals) else None
    if prices is None or not prices.ledger.closes(model, figures.book):
        sentence = (
            "The plan meets every limit, but the optimality conditions could not be confirmed. "
            "It may not be the best, and has no prices."
        )
        return _warned(figures.plan("feasible", unseen), [sentence])
    if found.stand_in is not None:
        ruin, mass = found.stand_in
        own = {
            ruin.address: Price(
                searched_price(found), False, prices.limits[ruin.address].holds_back
            )
        }
        prices = replace(prices, limits={**prices.limits, **own})
        plan = figures.plan("feasible", unseen, prices, ruin.address)
        return _warned(plan, _stand_in_sentences(found, ruin, mass))
    # Without a price a limit plays no part in the proof, so it need not be convex.
    unproved = [
        limit.address
        for limit in model.limits
        if isinstance(limit, Measure) and not limit.proves_optimality
        if limit.address in prices.ledger.tangents
    ]
    if not unproved:
        return _warned(figures.plan("optimal", unseen, prices), _ties(model, proof, point))
    sentence = (
        f"On this risk model {listing(unproved)} may not be convex. No nearby plan is better, and "
        "searches from other starts found none, but that is no proof. The prices are this plan's."
    )
    return _warned(figures.plan("feasible", unseen, prices), [sentence])


def _stand_in_sentences(found: Found, ruin: ScenarioRuin, mass: float) -> Iterator[str]:
    without = f" without the worst {ruin.written_off.mass:.3%}" if ruin.written_off else ""
    yield (
        f"A ruin limit on scenarios is not convex, so a better plan may exist. This is the best "
        f"under TVaR at {1 - mass:.2%}{without}, which stands in for it in the ledger. The prices "
        "are therefore estimates."
    )
    if not ruin.written_off and found.mismatch >= GOOD_GUIDE:
        yield (
            "That stand-in shares out the risk quite otherwise than the ruin limit does, so the "
            "prices may be far off. Try a real change with --set."
        )


def _ties(model: RiskModel, proof: Conditions, point: Point) -> Iterator[str]:
    free = undetermined_variables(proof, point.duals)
    columns = [*model.activities.index.items(), ("capital", model.activities.capital)]
    if names := [name for name, i in columns if free[i]]:
        yield f"Other plans earn exactly as much: nothing in the model settles {listing(names)}."


def _unchecked(plan: Plan, model: RiskModel) -> Iterator[str]:
    uncertainty, sampling = model.source.uncertainty, plan.sampling
    asked = uncertainty.on_scenarios and uncertainty.settings.folds
    if asked and sampling is not None and sampling.out_of_sample is None:
        yield "Without one of its folds the table gives no plan, so there is no out-of-sample risk."


def _with_today(plan: Plan, model: RiskModel) -> Plan:
    try:
        today = _evaluate(plan.company, model)
    except InputError as error:
        missing = listing([f"{f.address} {f.cause}" for f in error.faults], most=3)
        return _warned(plan, [f"Today's book is not shown: {missing}."])
    breaches = [sentence for sentence in today.warnings if sentence.startswith("Today's book")]
    return replace(_warned(plan, breaches), today=today)


def _warned(plan: Plan, sentences: Iterable[str]) -> Plan:
    return replace(plan, warnings=tuple(dict.fromkeys([*plan.warnings, *sentences])))
