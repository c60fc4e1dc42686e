"""What a search for a plan comes back with."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from planner.optimization.program import Solution
from planner.risk.activities import Vector
from planner.risk.model import RiskModel
from planner.risk.ruin import ScenarioRuin


@dataclass(frozen=True)
class Opposite:
    """The plan with one yes/no decision reversed."""

    objective: float | None
    """None where there is no such plan."""
    also_changes: tuple[str, ...]


@dataclass(frozen=True)
class Found:
    model: RiskModel
    """As it was solved, with any stand-in in the place of its limit."""
    solution: Solution
    stand_in: tuple[ScenarioRuin, float] | None = None
    """The limit that was searched for, and the probability of its stand-in's tail."""
    opposites: Mapping[str, Opposite] = field(default_factory=dict)
    gap: float | None = 0.0
    """How much better other yes/no decisions could be, as a share. None if that is not known."""
    is_out_of_time: bool = False
    is_today: bool = False
    """Whether it is today's book, which no program was solved for."""

    @property
    def position(self) -> Vector | None:
        point = self.solution.point
        return None if point is None else point.x[: self.model.activities.width]

    @property
    def gain(self) -> float:
        """What the solver maximised."""
        if self.position is None:
            return math.inf if self.solution.outcome == "unbounded" else -math.inf
        return float(self.model.gains @ self.position)

    @property
    def merit(self) -> float:
        """The objective, with the sign that makes more of it better."""
        if self.position is None:
            return self.gain
        return math.copysign(1, self.model.objective.scale) * self.model.value(self.position)

    def beats(self, other: "Found") -> bool:
        """Of two plans with the same least capital, the more profitable is the better."""
        if self.position is None or other.position is None:
            return self.merit > other.merit
        if self.model.objective.weight or not math.isclose(self.merit, other.merit, rel_tol=1e-10):
            return self.merit > other.merit + 1e-10 * abs(self.merit)
        own = self.model.distribution.mean @ self.position
        return bool(own > other.model.distribution.mean @ other.position + 1e-10)

    @cached_property
    def mismatch(self) -> float:
        if self.stand_in is None or self.position is None:
            return 0.0
        ruin, mass = self.stand_in
        return self.model.near(ruin, self.position).mismatch(self.position, mass)
