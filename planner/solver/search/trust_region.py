"""Sequential quadratic programming in a trust region, from several starts.

Each step evaluates the true program once and solves one small convex one. The step is judged by the
augmented Lagrangian (Nocedal and Wright, 2006, chapters 17 and 18). It proves neither optimality
nor infeasibility.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Vector
from planner.progress import report_progress
from planner.solver.program import Outcome, Point, Program, Solution
from planner.solver.search.subproblem import Iterate, Linearise, Step, Subproblem

SETTLED = 2e-5
"""A step that promises less than this share of the objective is the last."""
_NOISE = 2e-4
"""The same under a binding quantile, where a smaller gain is only the sample's luck."""
_MOST_NOISE = 5e-4
"""Where luck is worth more, it is pursued all the same, or like programs would differ by it."""
_FAR_BELOW, _ROUGHLY_SETTLED = 0.01, 2e-3
"""A search that is so far below an earlier summit need not find its own exactly."""
_STALLED = 0.02
"""A step that mends less than this share of a breach is the last."""
_SMOOTHLY_SETTLED = 1e-8
_MOST_STEPS, _MOST_RESTORATIONS = 100, 3
_FIRST_RADIUS, _LEAST_RADIUS, _SAME_SUMMIT = 0.5, 1e-3, 0.02
_CLOSE = 0.05
"""A summit within this share of the best may be the best of a like program."""
_FIRST_DUAL, _PRICES = 0.1, (30.0, 1e4)
_RESTORING_STIFFNESS, _RUNAWAY = 10.0, 1e4


@dataclass(frozen=True, eq=False)
class Summit:
    """Where a search ended. If it is solved, its rows hold but for a small repair."""

    outcome: Outcome
    iterate: Iterate
    duals: Vector
    worth: float = -math.inf
    """An estimate of that of the repaired point."""

    @property
    def solution(self) -> Solution:
        point = Point(self.iterate.x, self.duals) if self.outcome == "solved" else None
        return Solution(self.outcome, self.iterate.program, point)

    @property
    def rank(self) -> tuple[float, float]:
        return math.inf if self.outcome == "unbounded" else self.worth, -self.iterate.breach


class Search:
    """One program's search, which remembers its summits and the best point that met every row.

    Args:
        program: The rows, as they are at any one position.
        linearise: Gives the program that is exact at a position.
        scales: For each decision, a move over which the program may change much.
        curved: The decisions on which that program depends. It is linear in the others.
    """

    def __init__(
        self, program: Program, linearise: Linearise, scales: Vector, curved: Sequence[int] = ()
    ) -> None:
        self.subproblem, self.curved = Subproblem(program, scales), list(curved)
        self.is_fixed = not curved
        self._linearise = linearise
        self.summits: list[Summit] = []
        self.incumbent: Iterate | None = None
        self.rival = -math.inf
        """A worth that is known to be had elsewhere."""
        self.is_hopeless = False
        """Whether the rows that are not modelled conflict, which no other start can mend."""

    @property
    def best(self) -> Summit:
        return max(self.summits, key=lambda summit: summit.rank)

    def evaluate(self, x: Vector) -> Iterate:
        here = Iterate(x, self._linearise(x))
        is_better = self.incumbent is None or here.local.worth > self.incumbent.local.worth
        if is_better and here.is_met:
            self.incumbent = here
        return here

    def _is_smooth(self, here: Iterate) -> bool:
        """Whether the models have the true slopes, so that Newton's method converges."""
        return self.is_fixed and not here.estimated

    def climb(
        self,
        starts: Iterable[Vector],
        duals: Mapping[str, float] | None = None,
        without: Collection[int] = (),
    ) -> Summit:
        """The best summit so far, after searching from each of these with these first duals.

        Any of the decisions `without` that starts at 0 stays there, until the others have settled.
        """
        for start in starts:
            if not self.is_hopeless:
                self.summits.append(self._from(start, duals or {}, without))
        if self.incumbent and self.incumbent.local.worth > self._enough(self.best):
            self.summits.append(self._from(self.incumbent.x, self.named_duals))
        if self.incumbent and self.incumbent.local.worth > self._enough(best := self.best):
            worth = self.incumbent.local.worth
            self.summits.append(Summit("solved", self.incumbent, best.duals, worth))
        return self.best

    @property
    def named_duals(self) -> dict[str, float]:
        best, names = self.best, self.subproblem.program.names
        return {names[i]: best.duals[i] for i in self.subproblem.rows if best.outcome == "solved"}

    @property
    def runners_up(self) -> tuple[Vector, ...]:
        """The other summits that come close, but for those that only noise sets apart."""
        kept, size = [self.best], self.best.iterate.local.size

        def is_same(one: Summit, other: Summit) -> bool:
            is_level = abs(one.worth - other.worth) < 3 * _NOISE * size
            apart = self.subproblem.distance(one.iterate.x, other.iterate.x)
            return apart < (0.7 if is_level else 0.2)

        for summit in self.summits:
            is_close = summit.worth > kept[0].worth - _CLOSE * size
            if is_close and not any(is_same(summit, each) for each in kept):
                kept.append(summit)
        return tuple(summit.iterate.x for summit in kept[1:])

    @property
    def has_found_several(self) -> bool:
        """Whether its starts have ended apart."""
        return bool(self.runners_up) or any(
            x.worth < self.best.worth - _CLOSE * x.iterate.local.size for x in self.summits
        )

    @staticmethod
    def _enough(summit: Summit) -> float:
        """A point that was passed on the way, and is worth more than this, has a higher summit."""
        return summit.rank[0] + _NOISE * summit.iterate.local.size

    def _from(
        self, given: Vector, first: Mapping[str, float], without: Collection[int] = ()
    ) -> Summit:
        subproblem, program = self.subproblem, self.subproblem.program
        duals = np.zeros(len(program.names))
        duals[subproblem.rows] = [first.get(program.names[i], _FIRST_DUAL) for i in subproblem.rows]
        still = [column for column in without if not given[column]]
        if not isinstance(x := subproblem.nearest(given, still), np.ndarray):
            x0 = np.pad(given[: program.width], (0, len(program.objective) - program.width))
            self.is_hopeless = x == "infeasible"
            return Summit(x, Iterate(x0, self._linearise(x0)), duals)
        here, prices = self.evaluate(x), list(_PRICES)
        still = [column for column in still if abs(x[column]) < 1e-3]
        least = 1e-8 if self._is_smooth(here) else _LEAST_RADIUS
        radius = _FIRST_RADIUS * max(1.0, subproblem.distance(x, 0 * x))
        summit, has_shrunk, restorations = Summit("failed", here, duals), False, _MOST_RESTORATIONS
        for _ in range(_MOST_STEPS):
            report_progress("Searching for the best plan")
            if (step := subproblem.step(here, duals, radius, prices[0], still=still)) is None:
                break
            own, local = step.point.duals, here.local
            is_met = step.breach <= 1e-8 * max(abs(here.x).max(), 1.0)
            is_starved = not is_met and has_shrunk and step.length > 0.99 * radius
            if is_starved and summit.outcome == "solved" and here.is_met_but_for_noise:
                break
            if is_starved and restorations and here.estimated:
                restored = self._restored(here, duals, still)
                restorations = 0 if restored is None else restorations - 1
                if restored is not None:
                    here, radius = (
                        restored,
                        max(radius, subproblem.distance(restored.x, here.x) / 2),
                    )
                    continue
            # A row that lets go keeps some curvature, and one that is broken gains it by degrees.
            duals = own.clip(np.minimum(0.3 * duals, 1.0), np.maximum(4 * duals, 2.0))
            promised = step.gain + self._penalty(here, step)
            hoped = local.worth + step.gain / local.weight if is_met else -math.inf
            worth = hoped - promised / local.weight
            summit = Summit("solved" if is_met else "infeasible", here, own, worth)
            if (
                is_met
                and not still
                and (same := self._summit_near(step.point.x, hoped, local.size))
            ):
                return same
            tolerance = self._tolerance(here, step, hoped, prices[0])
            if self.summits and hoped < self.best.worth - _FAR_BELOW * local.size:
                tolerance = max(tolerance, _ROUGHLY_SETTLED * local.size * local.weight)
            if step.length > 0.99 * radius > least and not (has_shrunk and here.noise(own)):
                tolerance *= min(radius / _FIRST_RADIUS, 1.0)  # a short step promises little
            if not (is_done := promised < tolerance):
                there = self.evaluate(step.point.x)
                gain = (there.local.worth - local.worth) * there.local.weight
                kept = (gain + self._penalty(here, step) - self._penalty(there, step)) / promised
                is_done, has_shrunk = kept < 0.1 and radius <= least, kept < 0.25
                here, radius = there if kept > 0 else here, max(_resized(radius, step, kept), least)
                size = abs(here.x[: program.width]).max()
                if size > _RUNAWAY and is_met and here.breach < 0.01 * size:
                    return Summit("unbounded", here, own)
            if is_done and still:
                still, radius, has_shrunk = [], _FIRST_RADIUS / 5, False
            elif is_done and (is_met or len(prices) == 1):
                return summit
            elif is_done:
                prices, radius = prices[1:], max(radius, _FIRST_RADIUS / 10)
        return summit if summit.outcome == "solved" else replace(summit, outcome="failed")

    def _restored(self, here: Iterate, duals: Vector, still: list[int]) -> Iterate | None:
        """A point nearby that meets every row, for when the trust region is too small to hold one.

        Over so short a step a quantile's jumps hide its slope. These steps aim ever further inside.
        """
        radius, aim = max(1.0, self.subproblem.distance(here.x, 0 * here.x)), here.excess.clip(0)
        for factor in (0.2, 1.0, 3.0):
            stiff = _RESTORING_STIFFNESS * duals.clip(max=1.0)
            step = self.subproblem.step(here, stiff, radius, _PRICES[1], factor * aim, 1e-2, still)
            if step is None or step.breach > factor * here.breach:
                break
            if (there := self.evaluate(step.point.x)).is_met:
                return there
        return None

    def _tolerance(self, here: Iterate, step: Step, hoped: float, price: float) -> float:
        """The least promise for which a step is worth taking."""
        size, weight = here.local.size, here.local.weight
        if self._is_smooth(here):
            return _SMOOTHLY_SETTLED * (size * weight + price * step.breach)
        if hoped == -math.inf:
            return SETTLED * size * weight + _STALLED * price * step.breach
        noise = here.noise(step.point.duals)
        if noise and hoped + 2 * noise * size < max([self.rival, *(x.worth for x in self.summits)]):
            return max(_NOISE, noise / 4) * size * weight
        return (_NOISE if 0 < noise < _MOST_NOISE else SETTLED) * size * weight

    def _penalty(self, point: Iterate, step: Step) -> float:
        """The augmented Lagrangian's charge for the modelled rows, which is 0 after a true step."""
        duals = step.point.duals[self.subproblem.rows]
        stiffness = 1 + 3 * duals.sum()
        pulled = (duals + stiffness * (point.excess - step.breach)).clip(0)
        drifted = step.point.duals[list(point.local.moving)] @ point.drift
        return float((pulled**2 - duals**2).sum() / (2 * stiffness) + drifted)

    def _summit_near(self, x: Vector, worth: float, size: float) -> Summit | None:
        """An earlier summit to which this search is coming."""
        for summit in self.summits:
            is_near = self.subproblem.distance(x, summit.iterate.x) < _SAME_SUMMIT
            if is_near and worth < summit.worth + _NOISE * size:
                return summit
        return None


def _resized(radius: float, step: Step, kept: float) -> float:
    """The next radius, after a step that kept this share of its promise."""
    if kept < 0.25:
        return step.length / (2 if kept > 0 else 4)
    return max(radius, 3 * step.length) if kept > 0.6 else radius
