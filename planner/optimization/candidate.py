"""The result of a search for a plan, before it is checked."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from planner.arrays import Vector
from planner.optimization.problem import Problem
from planner.solver.program import Solution


@dataclass(frozen=True)
class Opposite:
    """The plan with one yes/no decision reversed."""

    objective: float | None
    """None where there is no such plan."""
    also_changes: tuple[str, ...]


@dataclass(frozen=True)
class Candidate:
    problem: Problem
    """As it was solved: exact at or near the position."""
    solution: Solution
    is_estimate: bool = False
    """Whether its duals rest on the sample's slope of a limit, and so are estimates."""
    unfinished: "tuple[float, Callable[[], Candidate]] | None" = None
    """For a search's summit: what its last step should add to the gain, and what takes it."""
    bound: float | None = None
    """An objective that no plan can beat, where this one is not proved best."""
    opposites: Mapping[str, Opposite] = field(default_factory=dict)
    gap: float | None = 0.0
    """How much better other yes/no decisions could be, as a share. None if that is not known."""
    is_out_of_time: bool = False
    is_held: bool = False
    """Whether its yes/no decisions were given, and not chosen."""
    is_today: bool = False
    """Whether it is today's book, which no program was solved for."""

    @property
    def position(self) -> Vector | None:
        point = self.solution.point
        return None if point is None else point.x[: self.problem.width]

    @property
    def closed(self) -> frozenset[str]:
        return self.problem.closed or frozenset()

    @property
    def gain(self) -> float:
        """What the solver maximised."""
        if self.position is None:
            return math.inf if self.solution.outcome == "unbounded" else -math.inf
        return self.problem.gain(self.position)

    @property
    def signed_objective(self) -> float:
        """The objective, with the sign that makes more of it better."""
        if self.position is None:
            return self.gain
        return math.copysign(1, self.problem.objective.scale) * self.objective

    @property
    def objective(self) -> float:
        """As it is reported."""
        problem, position = self.problem, self.position
        assert position is not None
        rest, unit = self.unfinished[0] if self.unfinished else 0.0, problem.activities.unit
        per_gain = problem.objective.per_gain(problem.capital(position) * unit) if rest else 0.0
        return problem.value(position) + rest * unit * per_gain

    def finished(self) -> "Candidate":
        return self.unfinished[1]().finished() if self.unfinished else self

    def bounded_by(self, relaxed: "Candidate") -> "Candidate":
        """The candidate with the bound that the optimum of a relaxation gives."""
        if relaxed.position is None or not relaxed.solution.polished:
            return self
        if (unfinished := self.unfinished) is not None:
            unfinished = unfinished[0], lambda: self.finished().bounded_by(relaxed)
        return replace(self, bound=relaxed.objective, unfinished=unfinished)

    def beats(self, other: "Candidate") -> bool:
        """Whether it is better. Of two with the same least capital, the more profitable is."""
        own, rival = self.signed_objective, other.signed_objective
        if self.position is None or other.position is None:
            return own > rival
        if self.problem.objective.weight or not math.isclose(own, rival, rel_tol=1e-10):
            return own > rival + 1e-10 * abs(own)
        profit = self.problem.distribution.mean @ self.position
        return bool(profit > other.problem.distribution.mean @ other.position + 1e-10)
