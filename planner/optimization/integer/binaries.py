"""The yes/no decisions of a model, and the rules among them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from planner.arrays import Matrix, Vector
from planner.company.names import listing
from planner.errors import Cure, InfeasibleError, Path, SolverError
from planner.insurer.book import closed_today
from planner.optimization.problem import Problem
from planner.risk.limits.info import COMPANY_LIMITS

MAX_LINES = COMPANY_LIMITS["max_lines"].address
_INFEASIBLE = 2


@dataclass(frozen=True, eq=False)
class Decisions:
    """A *choice* is a vector of 0 and 1 over `members`. The rules are rules · choice ≤ most."""

    members: Mapping[Path, tuple[str, ...]]
    """By each decision's path, the lines or treaties that a no closes."""
    rules: Matrix
    most: Vector
    reasons: tuple[str, ...]
    """The address behind each rule."""
    always_closed: frozenset[str]

    @classmethod
    def of(cls, problem: Problem) -> "Decisions":
        activities = problem.activities
        members = decisions_in(problem)
        decided = {name for names in members.values() for name in names}
        shut = closed_today(activities) - decided
        eye = dict(zip([*members, ()], np.eye(len(members) + 1), strict=True))

        def is_open(name: str) -> Vector:
            """Coefficients of the choice and a last 1. The last decision on a name decides."""
            owners = [path for path, names in members.items() if name in names]
            return eye[owners[-1]] if owners else eye[()] * (name not in shut)

        rules = []
        for kind, stated in (("lines", activities.lines), ("reinsurance", activities.treaties)):
            for name, each in stated.items():
                rules += [
                    (f"{kind}.{name}.requires", is_open(name) - is_open(x)) for x in each.requires
                ]
        # A line that can write nothing may not stay open to avoid its exit cost.
        for name in (name for name in activities.lines if ("lines", name) in members):
            if all(year.activities.lines[name].max_premium == 0 for year in problem.years):
                rules.append((f"lines.{name}.max_premium", is_open(name)))
        programmes = [path for path in members if path[0] == "programmes"]
        rules += [(".".join(x), is_open(name) - eye[x]) for x in programmes for name in members[x]]
        if programmes:
            rules.append(("the programmes", sum(eye[x] for x in programmes) - eye[()]))
        if (most := activities.keys.limits.max_lines) is not None:
            rules.append((MAX_LINES, sum(map(is_open, activities.lines)) - most * eye[()]))
        matrix = np.array([row for _, row in rules]).reshape(len(rules), len(eye))
        decisions = cls(members, matrix[:, :-1], -matrix[:, -1], tuple(x for x, _ in rules), shut)
        decisions._refuse_if_contradictory(most)
        return decisions

    @property
    def addresses(self) -> list[str]:
        return [".".join(path) for path in self.members]

    def closed(self, choice: Vector) -> frozenset[str]:
        return self.always_closed.union(*compress(self.members.values(), choice == 0))

    def choice(self, closed: Collection[str]) -> Vector:
        return np.array([float(not {*names} <= {*closed}) for names in self.members.values()])

    def nearest(
        self, choice: Vector, held: int | None = None, rules: slice | list[int] = slice(None)
    ) -> Vector | None:
        """The allowed choice with the fewest changes, and none to the decision that is held."""
        matrix, most = self.rules[rules], self.most[rules]
        if (matrix @ choice <= most).all():
            return choice
        if not len(choice):
            return None
        is_held = np.arange(len(choice)) == held
        found = milp(
            1 - 2 * choice,
            integrality=np.ones(len(choice), dtype=int),
            bounds=Bounds(np.where(is_held, choice, 0), np.where(is_held, choice, 1)),
            constraints=LinearConstraint(matrix, -np.inf, most),
        )
        if found.status == _INFEASIBLE:
            return None
        if not (found.success and (matrix @ (nearest := found.x.round() + 0.0) <= most).all()):
            raise SolverError("The yes/no decisions could not be made: HiGHS gave no valid choice.")
        return np.asarray(nearest)

    def _refuse_if_contradictory(self, max_lines: int | None) -> None:
        none, kept = np.zeros(len(self.members)), list(range(len(self.reasons)))
        if self.nearest(none) is not None:
            return
        for rule in kept[::-1]:
            if self.nearest(none, rules=[k for k in kept if k != rule]) is None:
                kept.remove(rule)
        conflict, cures = list(dict.fromkeys(self.reasons[k] for k in kept)), []
        message = f"There is no plan: no choice of lines and treaties meets {listing(conflict)}."
        if MAX_LINES in conflict and (least := self.nearest(none, rules=slice(-1))) is not None:
            needed = round((max_lines or 0) + self.rules[-1] @ least - self.most[-1])
            cures.append(Cure(MAX_LINES, max_lines or 0, needed, True, "multiple"))
            message += f"\nRaise {MAX_LINES} to {needed}, or make more lines optional."
        raise InfeasibleError(message, conflict, cures)


def decisions_in(problem: Problem) -> dict[Path, tuple[str, ...]]:
    """By each decision's path, the lines or treaties that a no closes."""
    activities = problem.activities
    members: dict[Path, tuple[str, ...]] = {}
    for name, line in activities.lines.items():
        if line.optional and not problem.objective.fixed_premiums:
            members["lines", name] = (name,)
    for name, treaty in activities.treaties.items():
        if treaty.programme is not None:
            path = "programmes", treaty.programme
            members[path] = (*members.get(path, ()), name)
    optional = (name for name, treaty in activities.treaties.items() if treaty.optional)
    return members | {("reinsurance", name): (name,) for name in optional}
