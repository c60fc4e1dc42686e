"""The change in profit and required capital between two books, by cause."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from planner.arrays import Vector
from planner.company.company import with_year, year_of
from planner.company.names import rate_of
from planner.display import Displayed
from planner.errors import InputError, Path
from planner.optimization.problem import Problem
from planner.optimization.required_capital import required_capital
from planner.planning.decided import Decided
from planner.planning.plan import Plan, problem_of, workings_of, years_of
from planner.progress import report_progress
from planner.studies.causes import Cause, causes_between, hybrid

_COLUMNS = ["expected_profit", "required_capital"]
_IN_THE_PROBLEM = ("assumption", "rate")


@dataclass(frozen=True, eq=False)
class Comparison(Displayed):
    """The change by cause. Each column of `table` adds up to the change in that of `totals`."""

    warnings: tuple[str, ...]
    table: pd.DataFrame = field(repr=False)
    totals: pd.DataFrame = field(repr=False)
    before: Plan = field(repr=False)
    after: Plan = field(repr=False)


def compare(before: Plan, after: Plan) -> Comparison:
    """Attribute the change in profit and required capital to assumptions and to decisions.

    The causes are changed one at a time, in one order and then in the reverse, and the two effects
    of each are averaged. Two causes that act together thus share that effect equally.

    Args:
        before: A plan, or a book from `evaluate`.
        after: Another, of the same model or a different one.

    Returns:
        The change by cause, and the totals before and after.

    Raises:
        TypeError: Either is not a `Plan`.
    """
    for plan in (before, after):
        workings_of(plan)  # which refuses anything else
    books = _Books(before, after)
    causes, ends = books.causes, [books.figures([]), books.figures(books.causes)]
    while (effects := _effects(books, causes)) is None:
        causes = _with_assumptions_as_one(causes)
    names = [cause.name for cause in causes]
    table = pd.DataFrame(np.reshape(effects, (-1, 2)) + 0.0, names, _COLUMNS)
    table.insert(0, "kind", [cause.kind for cause in causes])
    is_other = np.array([cause.is_remainder for cause in causes], dtype=bool)
    table = table[~(is_other & (table[_COLUMNS].abs().max(axis=1) < 1e-12 * before.capital))]
    warnings = list(dict.fromkeys([*before.warnings, *after.warnings]))
    if len(causes) < len(books.causes):
        warning = "The changed assumptions make a valid model only together, so they are one."
        warnings.append(warning)
    if before.company.units != after.company.units:
        warnings.append("The two models name different units. Their money is compared as it is.")
    if table.required_capital.isna().any():
        warnings.append("Some required capital is undefined: no limit sets it, or none is enough.")
    totals = pd.DataFrame(ends, ["before", "after"], _COLUMNS)
    return Comparison(tuple(warnings), table, totals, before, after)


def _effects(books: "_Books", causes: Sequence[Cause]) -> Vector | None:
    """Each cause's effect, or None if some mixture of the two models is no valid model."""
    steps = range(len(causes) + 1)
    try:
        forward = np.diff([books.figures(causes[:k]) for k in steps], axis=0)
        backward = np.diff([books.figures(causes[k:]) for k in steps], axis=0)
    except InputError:
        if sum(cause.kind == "assumption" for cause in causes) < 2:
            raise
        return None
    return np.asarray((forward - backward) / 2)


def _with_assumptions_as_one(causes: Sequence[Cause]) -> list[Cause]:
    assumed = [cause for cause in causes if cause.kind == "assumption"]
    paths = tuple(path for cause in assumed for path in cause.paths)
    return [Cause("Assumptions", "assumption", paths), *(x for x in causes if x not in assumed)]


class _Books:
    def __init__(self, before: Plan, after: Plan) -> None:
        self.plans = before, after = years_of(before)[0], years_of(after)[0]
        self.decided = _by_exposure(before), _by_exposure(after)
        self.causes = [*causes_between(before.company, after.company), *self._decisions()]
        self._known: dict[frozenset[Path], tuple[float, float]] = {}
        self._latest: tuple[frozenset[Path], Problem] | None = None
        self._draws = problem_of(before).source.draws

    def figures(self, changed: Sequence[Cause]) -> tuple[float, float]:
        paths = frozenset(path for cause in changed for path in cause.paths)
        if paths not in self._known:
            report_progress(f"Comparing: {len(self._known)} books so far")
            assumed = frozenset(p for x in changed if x.kind in _IN_THE_PROBLEM for p in x.paths)
            problem = self._problem(assumed)
            self._known[paths] = _figures(problem, self._decided(problem, paths))
        return self._known[paths]

    def _decisions(self) -> Iterator[Cause]:
        old, new = self.decided
        for name, premium in new.premiums.items():
            if not _is_same({name: premium}, {name: old.premiums.get(name, premium)}):
                yield Cause(name, "line", (("premium", name),))
            if name in old.premiums and old.rate_changes.get(name) != new.rate_changes.get(name):
                yield Cause(rate_of(name), "rate", (("rate", name),))
        for name, key in (("Reinsurance", "shares"), ("Asset mix", "weights")):
            if not _is_same(getattr(old, key), getattr(new, key)):
                yield Cause(name, "decision", ((key, ""),))
        if old.capital != new.capital:
            yield Cause("Capital held", "decision", (("capital", ""),))

    def _problem(self, paths: frozenset[Path]) -> Problem:
        if self._latest is None or self._latest[0] != paths:
            company = hybrid(self.plans[0].company, self.plans[1].company, paths)
            old, new = self.decided
            rates = {
                name: _sizes(self.decided, name, ("rate", name) in paths).rate_changes.get(
                    name, 0.0
                )
                for name, line in company.lines.items()
                if line.elasticity
                or line.rate_change
                or name in {**old.rate_changes, **new.rate_changes}
            }
            company = with_year(company, replace(year_of(company), rate_changes=rates))
            self._latest = paths, Problem.of(company, self._draws, workings_of(self.plans[0]).added)
        return self._latest[1]

    def _decided(self, problem: Problem, paths: frozenset[Path]) -> Decided:
        """The mixed decisions. What only one of the models has keeps its size there."""
        activities, both = problem.activities, self.decided

        def sizes(key: str, name: str, path: Path) -> float:
            chosen, other = (getattr(both[x], key) for x in (path in paths, path not in paths))
            return float(chosen.get(name, other.get(name, 0.0)))

        weights = {name: sizes("weights", name, ("weights", "")) for name in activities.assets}
        total = math.fsum(weights.values())
        return Decided(
            {
                name: sizes("premiums", name, ("premium", name)) * price.per_exposure
                for name, price in activities.prices.items()
            },
            {name: x / total if total else 1 / len(weights) for name, x in weights.items()},
            {name: sizes("shares", name, ("shares", "")) for name in activities.treaties},
            both[("capital", "") in paths].capital,
            once={
                name: _sizes(both, name, ("premium", name) in paths).once.get(name, 0.0)
                for name in activities.lines
            },
        )


def _by_exposure(plan: Plan) -> Decided:
    """With exposures in the place of premiums, and every rate change that is not 0."""
    exposures, rates = (
        {str(name): float(x) for name, x in plan.lines[key].items()}
        for key in ("exposure", "rate_change")
    )
    rates = {name: x for name, x in rates.items() if x}
    return replace(Decided.of(plan), premiums=exposures, rate_changes=rates)


def _sizes(both: Sequence[Decided], line: str, is_changed: bool) -> Decided:
    """The chosen one, unless only the other has the line."""
    return both[is_changed if line in both[is_changed].premiums else not is_changed]


def _figures(problem: Problem, decided: Decided) -> tuple[float, float]:
    book = decided.book(problem)
    position = book.position(problem.activities)
    profit = float(problem.at(position, marginal=False).distribution.mean @ position)
    return profit * problem.activities.unit, required_capital(problem, book)


def _is_same(old: Mapping[str, float], new: Mapping[str, float]) -> bool:
    """Whether they agree but for rounding, in what both have."""
    return all(math.isclose(old[x], new[x], rel_tol=1e-13, abs_tol=1e-15) for x in old if x in new)
