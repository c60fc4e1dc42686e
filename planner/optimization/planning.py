"""The main job: the best book, and the figures of today's."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal

from planner.company.company import Company
from planner.company.names import listing
from planner.errors import Fault, InputError, SolverError, UnboundedError
from planner.optimization.cautions import book_cautions, plan_cautions
from planner.optimization.clock import time_limit
from planner.optimization.custom import Variables, custom_limit
from planner.optimization.decisions import Decisions
from planner.optimization.figures import Figures
from planner.optimization.found import Found
from planner.optimization.growth import refuse_if_guarded
from planner.optimization.no_plan import explain_no_plan
from planner.optimization.plan import Plan, workings_of
from planner.optimization.program import Point
from planner.optimization.proving import verdict_on
from planner.optimization.unseen import Unseen, beside_closed_form, find_safely
from planner.risk.book import Book
from planner.risk.model import RiskModel

NoPlan = Literal["infeasible", "unbounded", "failed"]

_POLISHED_DUST, _SOLVER_DUST = 1e-12, 1e-7


def optimize(
    company: Company, constraints: Mapping[str, Callable[[Variables], Any]] | None = None
) -> Plan:
    """Choose premiums, reinsurance and investments together, for the best value of the objective.

    `constraints` are your own, by name. Each is a function that is given the `premium`, `amount`
    and `ceded_premium` by name, and `capital`, and returns one convex cvxpy inequality.

    Raises InfeasibleError or UnboundedError where there is no plan, and SolverError where the
    solver gives no answer that can be checked. Long work reports to the logger "planner".
    """
    model = RiskModel.of(company)
    if constraints and (decided := list(Decisions.of(model).members)):
        cause = f"cannot go with yes/no decisions such as {decided[0]}, whose solver takes no cvxpy"
        remedy = "Settle those decisions in the model, or use limits.groups."
        raise InputError([Fault(("constraints",), cause, remedy)])
    own = (custom_limit(model.activities, *each) for each in (constraints or {}).items())
    return optimize_model(company, replace(model, limits=(*model.limits, *own)))


def evaluate(company: Company, *, proposal: bool = False) -> Plan:
    """The figures of today's book, or of management's proposal. It need not meet the limits."""
    return _evaluate(company, RiskModel.of(company), proposal)


def _evaluate(company: Company, model: RiskModel, proposal: bool = False) -> Plan:
    book = (Book.proposed if proposal else Book.today)(model.activities)
    plan = evaluate_book(company, model, book)
    whose, broken = "Management's plan" if proposal else "Today's book", workings_of(plan).broken
    plan = replace(plan, _workings=replace(workings_of(plan), is_proposal=proposal))
    return _warned(plan, [f"{whose} breaks {listing(broken)}."] if broken else [])


def optimize_model(company: Company, model: RiskModel) -> Plan:
    with time_limit(model.activities.keys.time_limit):
        imposed, found, unseen = find_safely(model)
        refuse_if_guarded(found)
        with time_limit(None):  # a plan that was found is always checked and priced
            if (plan := _checked(company, model, (imposed, found, unseen), False)) is not None:
                return _with_today(_warned(plan, _unchecked(plan, model)), model)
        explain_no_plan(company, model, imposed, found)
    raise SolverError(
        "The solver found no plan that could be checked, and no proof that there is none. "
        "Look for a limit that only just holds, or for amounts of very different sizes."
    )


def try_model(company: Company, model: RiskModel, start: Point | None) -> Plan | NoPlan:
    """For studies: without today's book, a check out of sample, or the reason for no plan."""
    try:
        with time_limit(model.activities.keys.time_limit):
            result = _, found, _ = find_safely(model, start, is_trial=True)
        refuse_if_guarded(found)
    except UnboundedError:
        return "unbounded"
    except SolverError:
        return "failed"
    outcome = found.solution.outcome
    plan = _checked(company, model, result, is_trial=True)
    return plan or (outcome if outcome in ("infeasible", "unbounded") else "failed")


def evaluate_book(company: Company, model: RiskModel, book: Book, is_trial: bool = False) -> Plan:
    figures = Figures.of(company, model, model, book)
    unseen = None if is_trial else beside_closed_form(figures.model, figures.position)
    plan = figures.plan("evaluated", unseen)
    workings = replace(workings_of(plan), broken=tuple(figures.broken_limits()))
    return _warned(replace(plan, _workings=workings), book_cautions(plan))


def _checked(
    company: Company,
    model: RiskModel,
    result: tuple[RiskModel, Found, Unseen | None],
    is_trial: bool,
) -> Plan | None:
    imposed, found, unseen = result
    point, polished = found.solution.point, found.solution.polished
    for dust in (_POLISHED_DUST,) if polished else (_SOLVER_DUST, _POLISHED_DUST):
        if point is None:
            break
        book = Book.cleaned(model.activities, point.x, found.model.closed or frozenset(), dust)
        figures = Figures.of(company, model, imposed, book)
        if not figures.conditions.broken().any():
            if not (unseen or is_trial):
                unseen = beside_closed_form(figures.model, figures.position)
            verdict = verdict_on(found, point, book)
            plan = figures.plan(verdict.status, unseen, verdict.prices, found)
            cautions = [*verdict.sentences, *plan_cautions(plan, model), *book_cautions(plan)]
            return _warned(plan, cautions)
    return None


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
