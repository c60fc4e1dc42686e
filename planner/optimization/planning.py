"""The main job: the best book, and the figures of today's."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from planner.company.company import Company
from planner.company.names import listing
from planner.errors import InputError, SolverError
from planner.optimization.conflict import refuse_if_infeasible
from planner.optimization.figures import Figures
from planner.optimization.formulation import formulate
from planner.optimization.growth import refuse_if_unbounded
from planner.optimization.plan import Plan
from planner.optimization.prices import Prices
from planner.optimization.program import Point, Program
from planner.optimization.solving import solve
from planner.optimization.ties import undetermined_variables
from planner.risk.activities import Activities, Vector
from planner.risk.book import Book
from planner.risk.limit import Measure
from planner.risk.model import RiskModel

_POLISHED_DUST, _SOLVER_DUST = 1e-12, 1e-7
_MULTIPLIED = 3


def optimize(company: Company) -> Plan:
    """Choose premiums and investments together, for the highest expected result.

    Raises InfeasibleError or UnboundedError where there is no plan, and SolverError where the
    solver gives no answer that can be checked.
    """
    return optimize_model(company, RiskModel.of(company))


def evaluate(company: Company) -> Plan:
    """The figures of today's book, unchanged. It need not meet the limits."""
    model = RiskModel.of(company)
    return _evaluate(company, model, formulate(model, model.limits))


def optimize_model(company: Company, model: RiskModel) -> Plan:
    program = formulate(model, model.limits)
    solution = solve(program)
    if solution.point is not None:
        for dust in (_POLISHED_DUST,) if solution.polished else (_SOLVER_DUST, _POLISHED_DUST):
            book = _clean_book(model.activities, solution.point.x, dust)
            figures = Figures(company, model, program, book)
            if not figures.conditions.broken().any():
                return _with_today(_explained(figures, solution.point), model, program)
    refuse_if_infeasible(model)
    refuse_if_unbounded(model)
    raise SolverError(
        "The solver found no plan that could be checked, and no proof that there is none. "
        "Look for a limit that only just holds, or for amounts of very different sizes."
    )


def _evaluate(company: Company, model: RiskModel, program: Program) -> Plan:
    figures = Figures(company, model, program, Book.today(company))
    plan = figures.plan("evaluated")
    if broken := figures.broken_limits():
        return _warned(plan, [f"Today's book breaks {listing(broken)}."])
    return plan


def _explained(figures: Figures, point: Point) -> Plan:
    """The plan with its prices if they prove it optimal, and else with the reason why not."""
    model = figures.model
    reason = "the optimality conditions could not be confirmed"
    if not all(limit.convex for limit in model.limits if isinstance(limit, Measure)):
        reason = "a limit is not convex"
    elif figures.conditions.hold(point.duals):
        prices = Prices.of(model, figures.conditions, point.duals)
        if prices.ledger.closes(model, figures.book):
            return _warned(figures.plan("optimal", prices), _ties(figures, point))
    sentence = (
        f"The plan meets every limit, but {reason}. It may not be the best, and has no prices."
    )
    return _warned(figures.plan("feasible"), [sentence])


def _ties(figures: Figures, point: Point) -> Iterator[str]:
    free = undetermined_variables(figures.conditions, point.duals)
    if names := [name for name, i in figures.model.activities.index.items() if free[i]]:
        yield f"Other plans earn exactly as much: nothing in the model settles {listing(names)}."


def _with_today(plan: Plan, model: RiskModel, program: Program) -> Plan:
    plan = _warned(plan, _cautions(plan, model))
    try:
        today = _evaluate(plan.company, model, program)
    except InputError as error:
        missing = listing([f"{f.address} {f.cause}" for f in error.faults], most=3)
        return _warned(plan, [f"Today's book is not shown: {missing}."])
    return replace(_warned(plan, today.warnings), today=today)


def _cautions(plan: Plan, model: RiskModel) -> Iterator[str]:
    if not any(isinstance(limit, Measure) for limit in model.limits):
        yield "No risk limit is set, so the plan ignores risk. Add limits.ruin_probability."
    if plan.company.limits.epd_ratio is not None and plan.risk["epd_ratio"] is None:
        yield (
            "The plan has no claims or reserves, so its EPD ratio is undefined. The limit counts "
            "as met while expected surplus is at least 7 standard deviations."
        )
    multiplied = [
        name
        for (name, line), premium in zip(
            plan.company.lines.items(), plan.lines.premium, strict=True
        )
        if line.premium
        and premium > max(_MULTIPLIED * line.premium, line.min_premium)
        and not (line.new_business_penalty or line.adjustment_cost)
    ]
    if multiplied:
        yield (
            f"The plan more than triples {listing(multiplied, most=5)} at today's loss ratio. "
            "If growth has a cost, state new_business_penalty or adjustment_cost."
        )


def _warned(plan: Plan, sentences: Iterable[str]) -> Plan:
    return replace(plan, warnings=tuple(dict.fromkeys([*plan.warnings, *sentences])))


def _clean_book(activities: Activities, x: Vector, dust: float) -> Book:
    """The sizes in money. One within dust of a stated amount becomes exactly that amount."""

    def cleaned(name: str, *marks: float | None) -> float:
        size = float(x[activities.index[name]]) * activities.unit
        nearest = min((m for m in marks if m is not None), key=lambda mark: abs(mark - size))
        return (
            nearest if abs(nearest - size) <= dust * (abs(size) + 1e-3 * activities.unit) else size
        )

    return Book(
        {
            n: cleaned(n, a.min_premium, a.max_premium, a.premium)
            for n, a in activities.lines.items()
        },
        {n: cleaned(n, 0.0, a.min_amount, a.max_amount) for n, a in activities.assets.items()},
    )
