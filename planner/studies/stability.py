"""How far the plan and its prices move when it is made again on resampled assumptions."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from planner.company.company import Company
from planner.company.names import listing
from planner.display import Displayed
from planner.errors import Fault, InputError, SolverError
from planner.optimization.objectives import objective_info
from planner.planning.decided import Decided
from planner.planning.fixed_decisions import limits_broken
from planner.planning.moves import LEAST_MOVE
from planner.planning.plan import Plan
from planner.planning.workspace import Workspace
from planner.studies.parallel.executor import Executor, executor_for
from planner.studies.resampling import Resampler

_QUANTILES = {"low": 0.05, "median": 0.5, "high": 0.95}
_STILL = 1e-5
FEWEST_TO_TRUST, _MOST_DRAWS = 100, 100_000
CAPITAL = "capital"


@dataclass(frozen=True, eq=False)
class Stability(Displayed):
    """Ranges, `low` to `high`, that hold 90% of the draws. docs/studies.md defines the columns."""

    draws: int
    warnings: tuple[str, ...]
    decisions: pd.DataFrame = field(repr=False)
    prices: pd.DataFrame = field(repr=False)
    gain: "pd.Series[float]" = field(repr=False)
    varied: pd.DataFrame = field(repr=False)
    plan: Plan = field(repr=False)
    without_plan: int = 0
    """The draws in which no plan meets every limit, or none was found."""


@dataclass(frozen=True)
class _Draw:
    status: str
    sizes: dict[str, float] = field(default_factory=dict)
    prices: dict[str, float] = field(default_factory=dict)
    gain: float = math.nan
    breaks: bool = False
    today_breaks: bool = False

    @property
    def has_plan(self) -> bool:
        return self.status in ("optimal", "feasible")


def stability(
    company: Company, draws: int = 200, *, workers: int | None = None, scheduler: str | None = None
) -> Stability:
    """Plan again `draws` times, with each of the model's `estimates` drawn from its error or range.

    Args:
        company: The insurer, from `load` or `Company`.
        draws: How many times to plan.
        workers: As for `sweep`.
        scheduler: As for `sweep`.

    Returns:
        The range of each decision and price.

    Raises:
        PlannerError: As for `optimize`, or InputError if there is nothing to vary.
        Interrupted: Ctrl-C was pressed. Its `partial` is the result so far.
    """
    with executor_for(Workspace(company), workers, scheduler) as executor:
        return run_stability(executor, draws)


def run_stability(executor: Executor[Workspace], draws: int) -> Stability:
    if not 1 <= draws <= _MOST_DRAWS:
        raise InputError([Fault(("draws",), f"is {draws}", f"Give 1 to {_MOST_DRAWS:,}.")])
    workspace = executor.subject
    resampler = workspace.derived(Resampler)
    plan, varied = workspace.plan(), resampler.table()

    def gathered(found: list[_Draw]) -> Stability:
        planned = [draw for draw in found if draw.sizes]
        if not planned:
            raise SolverError(f"No draw has a plan: {found[0].status}. Narrow the estimates.")
        prices = pd.DataFrame([draw.prices for draw in planned if draw.prices], dtype=float)
        by_address = _ranges(_prices(plan), prices).assign(share_binding=(prices != 0).mean())
        return Stability(
            len(found),
            (*plan.warnings, *resampler.remarks(), *_remarks(found)),
            _decisions(plan, pd.DataFrame([draw.sizes for draw in planned])),
            by_address[by_address[["plan", "low", "high"]].abs().max(axis=1) > 0],
            _gain(plan, found),
            varied,
            plan,
            sum(not draw.has_plan for draw in found),
        )

    return executor.run("Stability", _replanned, range(draws), gathered)


def sure_moves(result: Stability) -> pd.DataFrame:
    """The `decisions` that the plan moves, with `is_sure` where nearly every draw goes that way."""
    rows = result.decisions
    scale = rows[["today", "plan"]].max(axis=1).where(rows.kind.isin(["line", CAPITAL]), 1)
    moved: pd.DataFrame = rows[(rows.plan - rows.today).abs() > LEAST_MOVE * scale]
    return moved.assign(is_sure=(moved.no_regret - moved.today) * (moved.plan - moved.today) > 0)


def _replanned(workspace: Workspace, draw: int) -> _Draw:
    try:
        trial = workspace.trial(workspace.derived(Resampler).changes(draw))
    except InputError as error:
        return _Draw(f"{error.faults[0].address} is drawn out of its range")
    base, found = workspace.plan(), _Draw("")
    if base.today is not None:
        held, today = (trial.evaluate(_kept(x, trial.company)) for x in (base, base.today))
        gain = held.expected_profit - today.expected_profit
        breaks, today_breaks = (bool(limits_broken(x)) for x in (held, today))
        found = replace(found, gain=gain, breaks=breaks, today_breaks=today_breaks)
    if not isinstance(plan := trial.plan(), Plan):
        # To leave such draws out would make every move look surer than it is.
        nearest = trial.nearest() if plan == "infeasible" else None
        return replace(found, status=plan, sizes=_sizes(nearest) if nearest else {})
    return replace(found, status=plan.status, sizes=_sizes(plan), prices=_prices(plan))


def _kept(plan: Plan, company: Company) -> Decided:
    return replace(Decided.of(plan), capital=plan.capital + company.capital - plan.company.capital)


def _sizes(plan: Plan) -> dict[str, float]:
    chosen = {} if objective_info(plan.company).holds_capital else {CAPITAL: plan.capital}
    return chosen | Decided.of(plan).sizes


def _prices(plan: Plan) -> dict[str, float]:
    prices = {str(address): x for address, x in plan.constraints.shadow_price.dropna().items()}
    return prices | ({} if plan.capital_price is None else {CAPITAL: plan.capital_price})


def _ranges(own: dict[str, float], drawn: pd.DataFrame) -> pd.DataFrame:
    ranges = {word: drawn.quantile(level) for word, level in _QUANTILES.items()}
    return pd.DataFrame({"plan": pd.Series(own, dtype=float), **ranges}, drawn.columns)


def _decisions(plan: Plan, sizes: pd.DataFrame) -> pd.DataFrame:
    company, table = plan.company, _ranges(_sizes(plan), sizes)
    kinds = dict.fromkeys(table.index, "treaty") | {CAPITAL: CAPITAL}
    kinds |= dict.fromkeys(company.lines, "line") | dict.fromkeys(company.assets, "asset")
    today = pd.Series(_sizes(plan.today) if plan.today else np.nan, table.index, dtype=float)
    table.insert(0, "today", today)
    table.insert(0, "kind", table.index.map(kinds))
    still = _STILL * np.where(table.kind.isin(["line", CAPITAL]), company.capital, 1.0)
    is_up, is_down = table.low > today + still, table.high < today - still
    return table.assign(
        share_up=(sizes > today + still).mean().where(today.notna()),
        share_down=(sizes < today - still).mean().where(today.notna()),
        no_regret=table.low.where(is_up, table.high.where(is_down)),
    )


def _gain(plan: Plan, found: list[_Draw]) -> "pd.Series[float]":
    known = [draw for draw in found if not math.isnan(draw.gain)]
    gains = pd.Series([draw.gain for draw in known], dtype=float)
    own = plan.expected_profit - plan.today.expected_profit if plan.today else math.nan
    return pd.Series(
        {"plan": own}
        | {word: gains.quantile(level) for word, level in _QUANTILES.items()}
        | {"share_positive": (gains > 0).mean()}
        | {"share_breaking": pd.Series([draw.breaks for draw in known], dtype=float).mean()}
        | {"share_breaking_today": pd.Series([x.today_breaks for x in known], dtype=float).mean()}
    )


def _remarks(found: list[_Draw]) -> Iterator[str]:
    if reasons := Counter(draw.status for draw in found if not draw.has_plan):
        counts = listing([f"{count} {reason}" for reason, count in reasons.most_common()])
        lost = sum(not draw.sizes for draw in found)
        yield (
            f"Of {len(found)} draws, {reasons.total()} have no plan ({counts}). The ranges of "
            f"decisions take the nearest plan for {reasons.total() - lost} of them, and leave out "
            f"{lost}. The ranges of prices leave them all out."
        )
    if len(found) < FEWEST_TO_TRUST:
        yield f"With only {len(found)} draws the ranges are rough. Use {FEWEST_TO_TRUST} or more."
