"""The plans for the yes/no choices that have been tried."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from planner.optimization.decisions import Decisions
from planner.optimization.found import Found
from planner.optimization.program import Point
from planner.risk.activities import Vector
from planner.risk.model import RiskModel
from planner.risk.objective import HighestReturn

Continuous = Callable[[RiskModel, Point | None], Found]


class PlannedChoices:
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
            objective = self.model.objective
            if self.leader and isinstance(objective, HighestReturn):
                objective = self.leader.model.objective  # start from the highest RAROC so far
            found = self.continuous(replace(self.model.closing(closed), objective=objective), None)
            self.keep(found)
        return self._known[closed]

    def keep(self, found: Found) -> None:
        self._known[found.model.closed or frozenset()] = found
        self.has_failed |= found.solution.outcome == "failed"
        if self._best is None or found.beats(self._best):
            self._best = found
