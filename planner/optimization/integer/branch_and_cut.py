"""Branch and cut over yes/no decisions (Quesada and Grossmann, 1992).

The linear master gives each node its bound, and each whole choice that could be best is planned in
full. Branching is by pseudocosts.
"""

import heapq
import math
from dataclasses import dataclass, field, replace

import numpy as np

from planner.arrays import Vector
from planner.optimization.integer.master import Master, Proposal
from planner.optimization.integer.subproblems import Subproblems
from planner.optimization.objectives import HighestReturn, Objective
from planner.optimization.problem import Problem
from planner.progress import report_progress

PROVED = 1e-6
"""The gap within which a choice is the best."""
_MOST_NODES, _MOST_UNPROVABLE_PLANS = 200_000, 12
_FIRST_ROUNDS, _LATER_ROUNDS, _MOST_ROUNDS = 60, 3, 60
_WORTH_PLANNING = 0.01
"""A proposal that breaks a limit by more is cut off, which is quicker than planning it."""
_WHOLE = 1e-7


@dataclass(order=True)
class _Node:
    minus_bound: float
    least: Vector = field(compare=False)
    most: Vector = field(compare=False)
    branch: tuple[int, int, float] | None = field(default=None, compare=False)
    """The decision last fixed, its side, and how far it had to move."""


class BranchAndCut:
    def __init__(self, plans: Subproblems, guide: Problem, is_convex: bool) -> None:
        self.plans, self.guide, self.is_convex = plans, guide, is_convex
        self.master, self.count = Master(guide, plans.decisions), len(plans.decisions.members)
        self.wanted = max(guide.activities.keys.max_gap, PROVED / 10)
        self.aim: Objective | None = None
        self.planned, self.unexplored = 0, -math.inf
        self.falls, self.moves = np.full((self.count, 2), 1e-6), np.full((self.count, 2), 1e-2)
        """What fixing each decision has cost the bound, and over what distance."""

    def search(self) -> float | None:
        """The gap that is left, if it is known."""
        nodes = [_Node(-math.inf, np.zeros(self.count), np.ones(self.count))]
        for count in range(_MOST_NODES):
            if not nodes or -nodes[0].minus_bound <= self._enough or self._gives_up:
                break
            report_progress(f"Choosing lines and treaties: {count} branches tried")
            rounds = _LATER_ROUNDS if count else _FIRST_ROUNDS
            for child in self._explore(heapq.heappop(nodes), rounds):
                heapq.heappush(nodes, child)
        bound = max([self.unexplored, *(-x.minus_bound for x in nodes[:1])])
        incumbent = self.plans.incumbent
        is_provable = self.is_convex and not self.plans.has_failed
        if incumbent is None or incumbent.position is None or not is_provable:
            return None
        return max(bound - incumbent.gain, 0.0) / self._size if bound < math.inf else None

    def bound(self, gap: float) -> float | None:
        """The objective that no choice can beat, given the gap that the search left."""
        best, position = self.plans.best, self.plans.best.position
        is_ratio = isinstance(best.problem.objective, HighestReturn)
        if position is None or (is_ratio and gap > PROVED):  # a better plan's capital is unknown
            return None
        unit = best.problem.activities.unit
        per_gain = best.problem.objective.per_gain(best.problem.capital(position) * unit)
        return best.objective + gap * self._size * unit * per_gain

    @property
    def _gives_up(self) -> bool:
        has_tried = not self.is_convex and self.planned >= _MOST_UNPROVABLE_PLANS
        return has_tried and self.plans.incumbent is not None

    @property
    def _size(self) -> float:
        """What a gap is a share of: the objective, or profit where that is larger."""
        incumbent = self.plans.incumbent
        if incumbent is None or incumbent.position is None:
            return 1.0
        profit = incumbent.problem.profit(incumbent.position)
        return max(abs(incumbent.gain), abs(profit), 1e-3)

    @property
    def _enough(self) -> float:
        """The bound under which nothing is worth a look."""
        incumbent = self.plans.incumbent
        return -math.inf if incumbent is None else incumbent.gain + self.wanted * self._size

    def _explore(self, node: _Node, rounds: int) -> list[_Node]:
        count = 0
        while (proposal := self._propose(node)) is not None:
            if not count and node.branch and math.isfinite(node.minus_bound):
                self.falls[node.branch[:2]] += max(-node.minus_bound - proposal.bound, 0.0)
                self.moves[node.branch[:2]] += node.branch[2]
            if proposal.bound <= self._enough or self._gives_up:
                self.unexplored = max(self.unexplored, proposal.bound)
                break
            count, breach = count + 1, self.master.cut_off(proposal.x)
            if abs(proposal.taken - proposal.taken.round()).max() < _WHOLE:
                if breach < _WORTH_PLANNING or count > _MOST_ROUNDS:
                    self._plan(proposal.taken.round() + 0.0)
            elif count >= rounds or not breach:
                children = self._children(node, proposal)
                if self.plans.incumbent is None and not self.planned:
                    self._plan(self.plans.decisions.nearest(proposal.taken.round() + 0.0))
                return children
        return []

    def _propose(self, node: _Node) -> Proposal | None:
        """The master's optimum at a node. A higher RAROC only lowers it, so old bounds hold."""
        if (incumbent := self.plans.incumbent) and incumbent.problem.objective is not self.aim:
            self.aim = aim = incumbent.problem.objective
            self.master.aim_at(replace(self.guide, objective=aim).gains)
        return self.master.propose(node.least, node.most, self._enough)

    def _plan(self, choice: Vector | None) -> None:
        if choice is not None:
            solution, self.planned = self.plans.of(choice).solution, self.planned + 1
            self.master.rule_out(choice)
            if solution.point is not None:
                self.master.learn(solution.point, solution.program.names)

    def _children(self, node: _Node, proposal: Proposal) -> list[_Node]:
        """The two branches on the decision that has lowered the bound most on both sides."""
        distances = np.column_stack([proposal.taken, 1 - proposal.taken])
        rates = (self.falls + self.falls.sum() / self.moves.sum() / 10) / (self.moves + 0.1)
        scores = np.where(distances.min(axis=1) < _WHOLE, -1, (rates * distances).prod(axis=1))
        k = int(scores.argmax())
        minus_bound = -math.inf if self.aim is None else -proposal.bound
        children = []
        for side in (0, 1):
            least, most = node.least.copy(), node.most.copy()
            least[k] = most[k] = side
            children.append(_Node(minus_bound, least, most, (k, side, distances[k, side])))
        return children
