"""The main job: the best book, and the figures of today's."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal

from planner.company.company import Company
from planner.company.names import listing
from planner.errors import (
    Fault,
    InfeasibleError,
    InputError,
    PlannerError,
    SolverError,
    UnboundedError,
)
from planner.optimization.cautions import book_cautions, plan_cautions
from planner.optimization.clock import time_limit
from planner.optimization.conflict import minimal_conflict
from planner.optimization.custom import Variables, custom_limit
from planner.optimization.decisions import Decisions
from planner.optimization.figures import Figures
from planner.optimization.found import Found
from planner.optimization.growth import refuse_if_guarded
from planner.optimization.nearest import nearest_book
from planner.optimization.no_plan import (
    breach_in_words,
    capital_shortfall,
    explain_no_plan,
    with_cures_confirmed,
)
from planner.optimization.plan import Plan, workings_of
from planner.optimization.program import Point
from planner.optimization.proving import verdict_on
from planner.optimization.unseen import Unseen, beside_closed_form, find_safely
from planner.risk.book import Book
from planner.risk.model import RiskModel

NoPlan = Literal["infeasible", "unbounded", "failed"]

_FOUND_AFTER_ALL = (
    "The search for the best plan found none. This is the nearest plan, which meets every limit. "
    "It may not be the best, and has no prices."
)


def optimize(
    company: Company, constraints: Mapping[str, Callable[[Variables], Any]] | None = None
) -> Plan:
    """Choose premiums, reinsurance and investments together, for the best value of the objective.

    `constraints` are your own, by name. Each is a function that is given the `premium`, `amount`
    and `ceded_premium` by name, and `capital`, and returns one convex cvxpy inequality.

    Raises InfeasibleError, with the `nearest` plan, or UnboundedError where there is no plan, and
    SolverError where the solver gives no answer that can be checked. Long work reports to the
    logger "planner".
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
    whose, broken = "Management's plan" if proposal else "Today's book", plan.breaks
    plan = replace(plan, _workings=replace(workings_of(plan), is_proposal=proposal))
    return _warned(plan, [f"{whose} breaks {listing(broken)}."] if broken else [])


def optimize_model(company: Company, model: RiskModel) -> Plan:
    with time_limit(model.activities.keys.time_limit):
        try:
            imposed, found, unseen = find_safely(model)
        except InfeasibleError as error:  # the rules among yes/no decisions conflict
            raise with_cures_confirmed(company, model, error) from None
        refuse_if_guarded(found)
        with time_limit(None):  # a plan that was found is always checked and priced
            if (plan := _checked(company, model, (imposed, found, unseen), False)) is not None:
                return _with_today(_warned(plan, _unchecked(plan, model)), model)
        try:
            explain_no_plan(company, model, imposed, found)
        except InfeasibleError as error:
            if (nearest := nearest_plan(company, model, imposed)) is None:
                raise
            nearest = _with_today(nearest, model)
            if not nearest.breaks and imposed is model:
                return _warned(replace(nearest, status="feasible"), [_FOUND_AFTER_ALL])
            nearest = with_shortfall(nearest, model, imposed)
            message = f"{error}\n{breach_in_words(nearest)}"
            raise InfeasibleError(message, error.conflict, error.cures, nearest) from None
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


def conflict_of(model: RiskModel) -> tuple[str, ...]:
    """For studies: the addresses that cannot hold together, if that is why there is no plan."""
    try:
        with time_limit(model.activities.keys.time_limit):
            found = find_safely(model, is_trial=True)[1]
            return tuple(limit.address for limit in minimal_conflict(found.model))
    except PlannerError as error:
        return error.conflict if isinstance(error, InfeasibleError) else ()


def nearest_plan(
    company: Company, model: RiskModel, imposed: RiskModel, is_trial: bool = False
) -> Plan | None:
    """The book that breaks the imposed limits on risk and capital least, on the stated ones."""
    if (book := nearest_book(company, imposed)) is None:
        return None
    return replace(evaluate_book(company, model, book, is_trial), status="nearest")


def with_shortfall(nearest: Plan, model: RiskModel, imposed: RiskModel) -> Plan:
    book = workings_of(nearest).book
    return replace(
        nearest, capital_shortfall=capital_shortfall(nearest.company, model, book, imposed)
    )


def evaluate_book(company: Company, model: RiskModel, book: Book, is_trial: bool = False) -> Plan:
    figures = Figures.of(company, model, model, book)
    unseen = None if is_trial else beside_closed_form(figures.model, figures.position)
    plan = figures.plan("evaluated", unseen)
    return _warned(replace(plan, breaks=tuple(figures.broken_limits())), book_cautions(plan))


def _checked(
    company: Company,
    model: RiskModel,
    result: tuple[RiskModel, Found, Unseen | None],
    is_trial: bool,
) -> Plan | None:
    imposed, found, unseen = result
    figures, point = Figures.within_limits(company, model, imposed, found), found.solution.point
    if figures is None or point is None:
        return None
    if not (unseen or is_trial):
        unseen = beside_closed_form(figures.model, figures.position)
    verdict = verdict_on(found, point, figures.book)
    plan = figures.plan(verdict.status, unseen, verdict.prices, found)
    return _warned(plan, [*verdict.sentences, *plan_cautions(plan, model), *book_cautions(plan)])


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
