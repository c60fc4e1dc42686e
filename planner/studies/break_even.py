"""For each recommendation, the break-even loss ratio, return or price at which it changes.

A search starts from the ledger. With the activity held at the size where its advice would change,
its ledger row gives what one more unit would earn, and the break-even value is where that is 0.
That is nearly linear in the value, so a few secants find it. Two plans on either side confirm it.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import pandas as pd

from planner.company.company import Company, keys_of
from planner.company.keys.treaties import Slice
from planner.company.values import Changes, change, in_force, number_at
from planner.display import Displayed
from planner.errors import InputError, Path
from planner.insurer.activities import Activities
from planner.planning.decided import Decided
from planner.planning.ledger import cost_of_growth
from planner.planning.marginal_prices import implied_elasticity
from planner.planning.plan import Plan, workings_of
from planner.planning.workspace import Workspace
from planner.studies.crossing import Reading, crossing, secant_root
from planner.studies.holding import pinned
from planner.studies.parallel.executor import Executor, executor_for

_STILL = 1e-5
"""A move below this share of capital, of investments or of a treaty is no move."""
_SIZES = {
    "line": ("lines", "premium"),
    "asset": ("assets", "weight"),
    "treaty": ("reinsurance", "share"),
}
_COLUMNS = ["name", "kind", "today", "plan", "advice", "address", "stated"]
_FOUND = ["holds_at", "flips_at", "becomes", "distance", "distance_in_errors"]


@dataclass(frozen=True, eq=False)
class Challenges(Displayed):
    """The break-even value for each recommendation. docs/studies.md defines the columns."""

    warnings: tuple[str, ...]
    table: pd.DataFrame = field(repr=False)
    plan: Plan = field(repr=False)
    prices: pd.DataFrame = field(repr=False)
    """By line, at today's exposure and price: `marginal_price` and `implied_elasticity`."""


@dataclass(frozen=True)
class _Question:
    """How far the number at a path can go in one direction before the advice changes."""

    name: str
    kind: str
    today: float
    path: Path
    side: int
    worsens: bool
    """Whether that direction makes the activity worse."""
    first_step: float
    reach: float
    tick: float
    """Break-even values are whole multiples of this."""


def challenge(
    company: Company, *, workers: int | None = None, scheduler: str | None = None
) -> Challenges:
    """Vary one assumption at a time, planning again, until the advice on its activity changes.

    Args:
        company: The insurer, from `load` or `Company`.
        workers: As for `sweep`.
        scheduler: As for `sweep`.

    Returns:
        The break-even values, with a row for each search.

    Raises:
        PlannerError: As for `optimize`.
        Interrupted: Ctrl-C was pressed. Its `partial` is the result so far.
    """
    with executor_for(Workspace(company), workers, scheduler) as executor:
        return run_challenges(executor)


def run_challenges(executor: Executor[Workspace]) -> Challenges:
    workspace = executor.subject
    plan, errors = workspace.plan(), workspace.company.estimates.standard_error.dropna()
    unproved = "The plans are not proved best, so a break-even point is that of this search."
    notes = [unproved] if plan.status == "feasible" else []

    def gathered(answers: list[dict[str, Any]]) -> Challenges:
        table = pd.DataFrame([x for x in answers if "kind" in x], columns=[*_COLUMNS, *_FOUND])
        table["distance"] = table.flips_at - table.stated
        table["distance_in_errors"] = table.distance.abs() / table.address.map(errors[errors > 0])
        marginal = pd.Series({x["name"]: x["price"] for x in answers if "price" in x}, dtype=float)
        prices = {
            "marginal_price": marginal,
            "implied_elasticity": marginal.map(implied_elasticity),
        }
        return Challenges((*plan.warnings, *notes), table, plan, pd.DataFrame(prices))

    keys = keys_of(workspace.company)
    lines = [name for name, x in keys.lines.items() if x.premium and not keys.holds_premiums]
    asked: list[_Question | str] = [*_questions(workspace), *lines]
    return executor.run("Challenges", _task, asked, gathered)


def _task(workspace: Workspace, asked: _Question | str) -> dict[str, Any]:
    if isinstance(asked, _Question):
        return _answer(workspace, asked)
    return {"name": asked, "price": _marginal_price_today(workspace, asked)}


def _marginal_price_today(workspace: Workspace, name: str) -> float:
    """In the best plan that writes today's exposure of the line, at today's price."""
    line = workspace.company.lines[name]
    unwanted = "elasticity", "rate_change", "min_growth", "max_growth"
    changes = pinned(("lines", name), "premium", line.premium or 0.0, unwanted)
    plan = workspace.trial(changes, holds_decisions=True).plan()
    return float(plan.lines.marginal_price[name]) if isinstance(plan, Plan) else math.nan


def closest_call(result: Challenges) -> tuple[Any, bool] | None:
    """The row whose advice flips soonest, and whether that is judged in standard errors.

    Moves come before holds, and lines before assets, since their distances are not alike.
    """
    flips = result.table.dropna(subset="flips_at")
    if (flips := flips[flips.becomes != "no plan"]).empty:
        return None
    for wanted in (flips.advice != "hold", flips.kind == "line", flips.kind == "asset"):
        flips = flips[wanted[flips.index]] if wanted[flips.index].any() else flips
    in_errors = bool(flips.distance_in_errors.notna().all())
    distances = flips.distance_in_errors if in_errors else flips.distance.abs()
    return flips.iloc[int(distances.argmin())], in_errors


def _questions(workspace: Workspace) -> Iterator[_Question]:
    company, plan = workspace.company, workspace.plan()
    today = Decided.of(plan.today or workspace.evaluate()).sizes
    # Each has the direction that makes the activity worse, a first step, a reach and a tick.
    asked: dict[Path, tuple[str, int, float, float, float]] = {}
    if not keys_of(company).holds_premiums:
        asked |= {("lines", x, "loss_ratio"): ("line", 1, 0.04, 1.0, 1e-4) for x in company.lines}
    for name, treaty in keys_of(company).reinsurance.items():
        if isinstance(treaty, Slice):  # its price is no key
            continue
        if treaty.is_layer:
            tick = 10.0 ** math.floor(math.log10(treaty.price) - 2)
            terms = "treaty", 1, treaty.price / 5, 10 * treaty.price, tick
            asked["reinsurance", name, "price"] = terms
        else:
            asked["reinsurance", name, "commission"] = "treaty", -1, 0.04, 1.0, 1e-4
    for name in company.assets if len(company.assets) > 1 else ():
        asked["assets", name, "expected_return"] = "asset", -1, 0.01, 0.3, 1e-4
    for path, (kind, worse, *steps) in asked.items():
        name = path[1]
        advised = advice(plan, name, today[name])
        sides = {"raise": [1], "open": [1], "hold": [1, -1]}.get(advised, [-1])
        for side in sides if today[name] or sides != [1, -1] else [-1]:
            direction = side * worse, side == 1
            yield _Question(name, kind, today[name], in_force(company, path), *direction, *steps)


def advice(plan: Plan, name: str, today: float) -> str:
    size, move = Decided.of(plan).sizes[name], _move(plan, name, today)
    if abs(move) <= _STILL:
        return "hold"
    if name not in plan.company.assets and (not today or name in workings_of(plan).book.closed):
        return "open" if size else "close"
    return "raise" if move > 0 else "lower"


def _move(plan: Plan, name: str, today: float) -> float:
    unit = plan.company.capital if name in plan.company.lines else 1.0
    return (Decided.of(plan).sizes[name] - today) / unit


def _answer(workspace: Workspace, question: _Question) -> dict[str, object]:
    name, today, tick = question.name, question.today, question.tick * question.side
    stated = number_at(workspace.company, question.path) or 0.0
    first = advice(workspace.plan(), name, today)
    start = math.floor(round(stated / tick, 6))

    def number(ticks: int) -> float:
        return float(f"{(start + ticks) * tick:.12g}")

    def planned(ticks: int, held: Changes) -> Plan | str | None:
        try:
            trial = workspace.trial(change(question.path, number(ticks)) | held)
        except InputError:  # beyond what a model may state
            return None
        return plan if isinstance(plan := trial.plan(), Plan) else "no plan"

    @cache
    def free(ticks: int) -> Plan | str | None:
        return planned(ticks, {}) if ticks else workspace.plan()

    def at(ticks: int) -> Reading:
        if not isinstance(plan := free(ticks), Plan):
            return Reading(plan, math.nan)
        return Reading(advice(plan, name, today), abs(_move(plan, name, today)) - _STILL)

    step, reach = (round(abs(x / tick)) for x in (question.first_step, question.reach))
    if (decision := _decision_on(workspace.plan(), question)) is not None:
        estimate = _from_opposites(free, decision, step, reach)
    else:
        estimate = _from_ledger(workspace.plan(), planned, question, reach)
    holds, flips, becomes = crossing(at, estimate, step, reach)
    row = [name, question.kind, today, Decided.of(workspace.plan()).sizes[name], first]
    return dict(zip(_COLUMNS, [*row, ".".join(question.path), stated], strict=True)) | {
        "holds_at": number(holds) if holds else stated,
        "flips_at": math.nan if becomes is None else number(flips),
        "becomes": becomes,
    }


def _decision_on(plan: Plan, question: _Question) -> str | None:
    """The row of `choices` that the advice turns on, if it is to open, close or stay closed."""
    name, workings = question.name, workings_of(plan)
    if question.today and name not in workings.book.closed:
        return None
    treaty = keys_of(plan.company).reinsurance.get(name)
    rows = {path: row for row, path in workings.decisions.items()}
    own = rows.get((_SIZES[question.kind][0], name))
    return own or rows.get(("programmes", (treaty and treaty.programme) or ""))


def _from_opposites(
    free: Callable[[int], Plan | str | None], decision: str, step: int, reach: int
) -> int | None:
    """The tick at which it would cost nothing to reverse the decision."""

    def advantage_of_yes(ticks: int) -> float:
        if not isinstance(plan := free(ticks), Plan):
            return math.nan
        cost = float(plan.choices.cost_of_opposite[decision])
        return cost if plan.choices.chosen[decision] else -cost

    sign = math.copysign(1, stated := advantage_of_yes(0))
    if math.isnan(stated):
        return None
    return secant_root(lambda x: sign * advantage_of_yes(x), {0: abs(stated)}, step, reach)


def _from_ledger(
    plan: Plan,
    planned: Callable[[int, Changes], Plan | str | None],
    question: _Question,
    reach: int,
) -> int | None:
    """The tick at which the ledger has no wish to move the activity from the edge of its advice."""
    company, name = plan.company, question.name
    section, key = _SIZES[question.kind]
    is_hold = advice(plan, name, question.today) == "hold"
    side = 1 if question.worsens != is_hold else -1
    edge = question.today + side * _STILL * (company.capital if question.kind == "line" else 1.0)
    least, most = (number_at(company, (section, name, f"{x}_{key}")) for x in ("min", "max"))
    if edge < (least or 0.0) or (most is not None and edge > most):
        return reach  # its own bound keeps it from that edge
    per_tick = question.tick if question.worsens else -question.tick
    if question.path[-1] == "price":  # a unit is one of ceded premium
        per_tick /= keys_of(company).reinsurance[name].price

    def ticks_left(found: Plan | str | None) -> float:
        return (
            _marginal_profit(found, name, edge) / per_tick if isinstance(found, Plan) else math.nan
        )

    held, start = pinned((section, name), key, edge), ticks_left(plan)
    known = {0: start} if is_hold and start > 1 else {}
    return secant_root(lambda ticks: ticks_left(planned(ticks, held)), known, start, reach)


def _marginal_profit(plan: Plan, name: str, size: float) -> float:
    """What one more unit earns after every charge but its own bound's, by the plan's ledger.

    A line's cost of change is taken at this size. An asset's unit comes out of the other assets.
    """
    ledger, lines = workings_of(plan).ledger, keys_of(plan.company).lines
    if ledger is None or ledger.cost_loading < 1e-9:
        return math.nan
    if name in lines:
        activities = Activities.of(workings_of(plan).company)
        return ledger.net_margin(name) - cost_of_growth(activities, name, size)
    others = 1 - float(plan.assets.weight.get(name, 0.0))
    return -float(ledger.terms.own_bound[name]) / ledger.cost_loading / max(others, 0.01)
