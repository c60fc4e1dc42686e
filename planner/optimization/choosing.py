"""Yes/no decisions, by outer approximation: a master proposes them, and each is planned in full."""

import logging
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.optimization.decisions import Decisions
from planner.optimization.found import Found, Opposite
from planner.optimization.program import Point
from planner.optimization.search import ruin_limit, with_usual_stand_in
from planner.risk.activities import Vector
from planner.risk.limit import Measure
from planner.risk.model import RiskModel

Continuous = Callable[[RiskModel, Point | None], Found]

PROVED = 1e-6
"""The gap within which a choice is the best."""
_MOST_ROUNDS, _UNPROVABLE_ROUNDS = 2000, 12
_RELAXED_ROUNDS = 30
_WORTH_PLANNING = 0.02
_log = logging.getLogger("planner")


def choose(model: RiskModel, decisions: Decisions, continuous: Continuous) -> Found:
    plans = _Plans(model, decisions, continuous)
    gap = best_choice(plans)
    best, opposites = plans.best, dict[str, Opposite]()
    while best.position is not None and not opposites:
        opposites = _opposites(plans, best)
        if plans.best is not best:  # without a proof, a reversal may be better
            best, opposites = plans.best, {}
    return replace(best, opposites=opposites, gap=gap)


class _Plans:
    """Each choice is planned once."""

    def __init__(self, model: RiskModel, decisions: Decisions, continuous: Continuous) -> None:
        self.model, self.decisions, self.continuous = model, decisions, continuous
        self._known: dict[frozenset[str], Found] = {}
        self._best: Found | None = None
        self.has_failed = False

    @property
    def best(self) -> Found:
        """Where no choice has a plan, the one with the fewest lines."""
        if self._best is None or self._best.merit == -math.inf:
            wanted = np.array([float(not x.startswith("lines.")) for x in self.decisions.members])
            nearest = self.decisions.nearest(wanted)
            assert nearest is not None
            return self.of(nearest)
        return self._best

    @property
    def leader(self) -> Found | None:
        return self._best if self._best and self._best.merit > -math.inf else None

    def of(self, choice: Vector) -> Found:
        if (closed := self.decisions.closed(choice)) not in self._known:
            found = self._known[closed] = self.continuous(self.model.closing(closed), None)
            if found.solution.outcome == "failed":
                self.has_failed = True
            if self._best is None or found.merit > self._best.merit + 1e-10 * abs(found.merit):
                self._best = found
        return self._known[closed]


def best_choice(plans: _Plans) -> float | None:
    """Plan the choices that could be best, and give the gap that is left."""
    model, ruin = plans.model, ruin_limit(plans.model)
    others = model.with_limits([ruin.absent()] if ruin else [])
    is_convex = not model.is_inexact and all(
        x.convex for x in others.limits if isinstance(x, Measure)
    )
    if ruin is None:
        return _outer_approximation(plans, model, is_convex)
    # The best plan without a ruin limit on scenarios is the best with it, if it meets it.
    free = _Plans(others, plans.decisions, plans.continuous)
    gap = _outer_approximation(free, others, is_convex)
    found = plans.of(plans.decisions.choice(free.best.model.closed or ()))
    if found.stand_in is None and found.solution.outcome != "failed":
        return gap
    guide = model.with_limits(
        [found.stand_in[0].stand_in(found.stand_in[1])] if found.stand_in else []
    )
    _outer_approximation(plans, with_usual_stand_in(guide), is_convex=False)
    return None


def _outer_approximation(plans: _Plans, guide: RiskModel, is_convex: bool) -> float | None:
    from planner.optimization.master import Master  # Pyomo is slow to import

    master, wanted = Master(guide, plans.decisions), max(guide.activities.keys.max_gap, PROVED / 10)
    for _ in range(_RELAXED_ROUNDS):
        relaxed = master.propose(is_relaxed=True)
        if relaxed is None or master.cut_off(relaxed.x) < 1e-3:
            break
    gap, aim = math.inf, None
    for count in range(_MOST_ROUNDS if is_convex else _UNPROVABLE_ROUNDS):
        _log.info("Choosing lines and treaties: round %d", count + 1)
        if (leader := plans.leader) is not None and leader.position is None:
            return None  # unbounded
        if leader is not None and leader.model.objective is not aim:
            aim = leader.model.objective
            master.aim_at(aim.weight * guide.distribution.mean - aim.charges)
        if (proposal := master.propose()) is None or (
            gap := _gap(proposal.bound, leader)
        ) <= wanted:
            gap = 0.0 if proposal is None else gap
            break
        # A proposal that the tangents flatter is cut off, which is quicker than planning it.
        if master.cut_off(proposal.x) < _WORTH_PLANNING or not is_convex:
            found = plans.of(proposal.choice)
            master.rule_out(proposal.choice)
            if (point := found.solution.point) is not None:
                master.learn(point.x, point.duals, found.solution.program.names)
    return gap if is_convex and math.isfinite(gap) and not plans.has_failed else None


def _gap(bound: float, leader: Found | None) -> float:
    """Over the objective, or over profit where that is larger, as it is for EVA."""
    if leader is None or leader.position is None:
        return math.inf
    size = max(abs(leader.gain), abs(float(leader.model.distribution.mean @ leader.position)), 1e-3)
    return max(bound - leader.gain, 0.0) / size


def _opposites(plans: _Plans, best: Found) -> dict[str, Opposite]:
    """Each decision reversed, with the fewest other changes that the rules need."""
    decisions, opposites = plans.decisions, {}
    chosen, addresses = decisions.choice(best.model.closed or ()), list(decisions.members)
    for k, address in enumerate(addresses):
        _log.info("Trying the opposite of %s", address)
        choice = decisions.nearest(abs(chosen - np.eye(len(chosen))[k]), held=k)
        found = None if choice is None else plans.of(choice)
        changed = [] if choice is None else np.flatnonzero(choice != chosen).tolist()
        objective = (
            None if found is None or found.position is None else found.model.value(found.position)
        )
        opposites[address] = Opposite(objective, tuple(addresses[j] for j in changed if j != k))
    return opposites
