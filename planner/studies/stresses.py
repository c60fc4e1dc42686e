"""Named stresses, for the plan held fixed and for the plan made again."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import pandas as pd

from planner.company.company import Company, keys_of
from planner.company.names import listing
from planner.display import Displayed
from planner.planning.decided import Decided
from planner.planning.plan import Plan, workings_of, year_in
from planner.planning.workspace import Workspace
from planner.risk.limits.info import COMPANY_LIMITS
from planner.studies.parallel.executor import Executor, executor_for
from planner.studies.reverse_stress import ReverseStress, reverse_stress
from planner.studies.striking import UNSTRESSED, NamedStress, StressTerm, stresses_of, strike
from planner.studies.usual_stresses import equities

_TURNOVER = COMPANY_LIMITS["turnover"]
_MOVE = ["stress", "kind", "name", "held", "replanned"]
_STILL, _MORE_COVER = 1e-10, 0.01


@dataclass(frozen=True, eq=False)
class Stresses(Displayed):
    """The books under each stress, or None for none. docs/studies.md defines the columns."""

    warnings: tuple[str, ...]
    table: pd.DataFrame = field(repr=False)
    held: dict[str, Plan | None] = field(repr=False)
    replanned: dict[str, Plan | None] = field(repr=False)
    reverse: ReverseStress | None = field(repr=False)
    plan: Plan = field(repr=False)
    nearest: dict[str, Plan | None] = field(repr=False)
    remedies: pd.DataFrame = field(repr=False)
    _terms: dict[str, tuple[StressTerm, ...]] = field(repr=False)


def terms_of_stress(result: Stresses, name: str) -> tuple[StressTerm, ...]:
    """The parts of a stress's description."""
    return result._terms[name]


@dataclass(frozen=True)
class _Outcome:
    stress: NamedStress
    status: str
    shock: float = 0.0
    gross_shock: float = 0.0
    advance: float = 0.0
    layers: tuple[str, ...] = ()
    """Those that pay for the shock, and are then whole again."""
    held: Plan | None = None
    replanned: Plan | None = None
    conflict: tuple[str, ...] = ()
    nearest: Plan | None = None


def stress(
    company: Company,
    *,
    year: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Stresses:
    """Put the plan, held and made again, through the model's `stresses` or a few usual ones.

    Args:
        company: The insurer, from `load` or `Company`.
        year: Over a horizon, the year in which every stress strikes, in place of its own. A
            stress's plans begin in the year that it strikes.
        workers: As for `sweep`.
        scheduler: As for `sweep`.

    Returns:
        The plan held and made again under each stress, and the likeliest way to ruin.

    Raises:
        PlannerError: As for `optimize`, or InputError for a stress that is at fault.
        Interrupted: Ctrl-C was pressed. Its `partial` is the result so far.
    """
    with executor_for(Workspace(company), workers, scheduler) as executor:
        return run_stresses(executor, executor.subject.plan(), year)


def run_stresses(executor: Executor[Workspace], plan: Plan, year: int | None = None) -> Stresses:
    """The stresses of a plan: the company's own, the nearest, or a book that it states."""
    company = executor.subject.company
    problem, usual = executor.subject.problem(), []
    if not keys_of(company).stresses:
        usual.append("The model states no stresses, so these are a few usual ones.")
        is_risky = problem.distribution.risky[problem.activities.at(company.assets)].any()
        if is_risky and not equities(problem):
            usual.append("No asset is known to be an equity, so none falls. State its asset_class.")
    stresses = stresses_of(company, problem, year)
    years = {each.year for each in stresses}
    then = year_in(plan, max(years)) if len(years) == 1 and max(years) > 1 else plan
    base = _Outcome(NamedStress(UNSTRESSED, year=then.year), plan.status, held=then, replanned=then)
    if plan.status == "nearest":
        base = replace(base, status="infeasible", replanned=None, nearest=plan)
    is_proposal = workings_of(plan).is_proposal if plan.status == "evaluated" else None
    if is_proposal is not None:
        best = executor.subject.plan_if_any()
        status = best.status if best else "infeasible"
        base = replace(base, status=status, replanned=best and year_in(best, then.year))
    reverse = reverse_stress(problem.years[0], plan)

    def gathered(outcomes: list[_Outcome]) -> Stresses:
        by_name = {each.stress.name: each for each in (base, *outcomes)}
        return Stresses(
            (*plan.warnings, *usual, *(x for each in outcomes for x in _remarks(plan, each))),
            pd.DataFrame(map(_row, by_name.values()), list(by_name)),
            {name: each.held for name, each in by_name.items()},
            {name: each.replanned for name, each in by_name.items()},
            reverse,
            plan,
            {name: each.nearest for name, each in by_name.items()},
            pd.DataFrame([x for each in outcomes for x in _moves(each)], columns=_MOVE),
            {name: each.stress.terms for name, each in by_name.items()},
        )

    return executor.run("Stresses", _stressed, [(x, is_proposal) for x in stresses], gathered)


def _stressed(workspace: Workspace, item: tuple[NamedStress, bool | None]) -> _Outcome:
    """The flag says whether the book held is management's or today's. None is for the plan."""
    stress, proposal = item
    plan = (
        workspace.plan_or_nearest() if proposal is None else workspace.evaluate(proposal=proposal)
    )
    stress, hit, trial, decided = strike(workspace, plan, stress)
    outcome = _Outcome(stress, "ruined")
    if hit:
        treaties = hit.problem.activities.treaties
        paying = {name: treaties[name] for name, paid in hit.recovered.items() if paid}
        layers = tuple(name for name, x in paying.items() if x.is_layer and not x.is_on_reserves)
        outcome = _Outcome(stress, "ruined", hit.gain, hit.gross, hit.advance, layers)
    if trial is None:
        return outcome
    outcome = replace(outcome, held=trial.evaluate(decided))
    if isinstance(again := trial.plan(), Plan):
        return replace(outcome, replanned=again, status=again.status)
    if not (conflict := trial.conflict()):
        return replace(outcome, status=again)
    nearest = trial.nearest(with_capital=True)
    if nearest and not nearest.breaks and not keys_of(trial.company).scenarios.confidence:
        return replace(outcome, replanned=replace(nearest, status="feasible"), status="feasible")
    return replace(outcome, status="infeasible", conflict=conflict, nearest=nearest)


def _row(outcome: _Outcome) -> dict[str, object]:
    description = "; ".join(term.address + term.words for term in outcome.stress.terms)
    row: dict[str, object] = {"description": description, "shock": outcome.shock}
    for word, book in (("held", outcome.held), ("replanned", outcome.replanned)):
        row[f"{word}_profit"] = book.expected_profit if book else math.nan
        row[f"{word}_capital"] = book.capital if book else math.nan
        row[f"{word}_ruin_probability"] = book.risk["ruin_probability"] if book else math.nan
    breaks = outcome.held.breaks if outcome.held else ()
    # A shock revalues the trades, and adds none.
    if outcome.stress.shocks and not outcome.stress.changes_turnover:
        breaks = tuple(address for address in breaks if address != _TURNOVER.address)
    shortfall = outcome.nearest.capital_shortfall if outcome.nearest else None
    return row | {
        "held_breaks": breaks,
        "status": outcome.status,
        "conflict": outcome.conflict,
        "gross_shock": outcome.gross_shock,
        "capital_shortfall": math.nan if shortfall is None else shortfall,
        "year": outcome.stress.year,
    }


def _moves(outcome: _Outcome) -> Iterator[tuple[str, str, str, float, float]]:
    """Every decision in which the new plan, or the nearest, differs from the plan held."""
    held, new = outcome.held, outcome.replanned or outcome.nearest
    if held is None or new is None:
        return
    before, after, money = Decided.of(held), Decided.of(new), held.company.capital
    for kind, old, sizes, scale in (
        ("capital", {"capital": before.capital}, {"capital": after.capital}, money),
        ("line", before.premiums, after.premiums, money),
        ("treaty", before.shares, after.shares, 1.0),
        ("asset", before.weights, after.weights, 1.0),
    ):
        for name, size in sizes.items():
            if abs(size - old[name]) > _STILL * scale:
                yield outcome.stress.name, kind, name, old[name], size


def _remarks(plan: Plan, outcome: _Outcome) -> Iterator[str]:
    stress, held, again = outcome.stress, outcome.held, outcome.replanned
    if stress.event and not outcome.gross_shock:
        yield (
            f"The event of {stress.name} costs nothing: the plan writes none of the lines that it "
            "hits, or no event comes that often."
        )
    elif held and again and not outcome.gross_shock:
        then = year_in(plan, stress.year)
        before = then.expected_profit, then.risk["sd"], plan.objective if stress.year == 1 else 0
        after = held.expected_profit, held.risk["sd"], again.objective if stress.year == 1 else 0
        if all(math.isclose(a or 0, b or 0) for a, b in zip(before, after, strict=True)):
            yield f"The stress {stress.name} changes neither profit nor risk. Check its addresses."
    if held and outcome.advance:
        cost = keys_of(held.company).capital_raising_cost * outcome.advance
        left_out = f" Profit leaves out its cost of {cost:,.4g}." if cost else ""
        yield (
            f"{stress.name} takes all or most of today's capital, so {outcome.advance:,.6g} of the "
            f"plan's fresh capital counts as already raised.{left_out}"
        )
    if held and outcome.layers:
        yield (
            f"After {stress.name}, the year ahead has the full cover of {listing(outcome.layers)} "
            "again, though the shock has used some of its limit."
        )
    is_costlier = stress.event or any(x.address.startswith("catastrophes.") for x in stress.terms)
    treaties = keys_of(plan.company).reinsurance
    bought = [
        name
        for _, kind, name, before, after in _moves(outcome)
        if kind == "treaty" and after > before + _MORE_COVER and treaties[name].acts_on_events
    ]
    if (
        is_costlier
        and bought
        and not any(x.address.startswith("reinsurance.") for x in stress.terms)
    ):
        yield (
            f"After {stress.name}, the new plan buys more of {listing(bought, most=5)} at today's "
            "price. If reinsurers would ask more, set that price in the stress."
        )
