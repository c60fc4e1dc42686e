"""The mixed-integer program that proposes yes/no decisions, with tangents in place of curves.

For convex limits it is a relaxation, so its optimum bounds every choice not yet ruled out.
"""

from dataclasses import dataclass

import numpy as np
from pyomo.contrib.appsi.base import TerminationCondition
from pyomo.contrib.appsi.solvers import Highs

from planner.errors import SolverError
from planner.optimization.approach import room
from planner.optimization.decisions import Decisions
from planner.optimization.linear_model import LinearModel, linear_part
from planner.optimization.switching import LARGEST, largest_sizes, switch_of, switched
from planner.risk.activities import Vector
from planner.risk.convex import Curve, Squares
from planner.risk.helpers import Row
from planner.risk.model import RiskModel
from planner.risk.tails import Hinge

_BROKEN = 1e-7
_FIRST_TANGENTS = 9
_OPTIONS = {
    **dict.fromkeys(["mip_rel_gap", "mip_heuristic_effort"], 0.0),
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("rins", "rens", "feasibility_jump", "root_reduced_cost")
    },
    "mip_abs_gap": 1e-9,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
    "presolve": "off",
}
"""These programs are small, and HiGHS's heuristics and strong branching only slow them."""


@dataclass(frozen=True)
class Proposal:
    x: Vector
    choice: Vector
    bound: float


class Master:
    def __init__(self, model: RiskModel, decisions: Decisions) -> None:
        self._program = program = switched(model, decisions)
        self._count, self._size = len(decisions.members), len(program.objective)
        self._linear = LinearModel(program, self._count)
        self._new: list[object] = []
        for variable in self._linear.variables[: program.width]:
            variable.bounds = (-10 * LARGEST, 10 * LARGEST)
        at, first = model.activities.index, self._size - self._count
        self._switches = {at[name]: first + k for name, k in switch_of(decisions).items()}
        self._squares: dict[int, int] = {}
        """For each size whose square is a cost, the variable that lies above that square."""
        self._curves: dict[int, Curve] = {}
        for row, curve in program.curves.items():
            if isinstance(curve, Squares):
                self._separate(row, curve, largest_sizes(model))
            else:
                self._curves[row] = curve
        self._solver = Highs(only_child_vars=False)
        self._solver.config.load_solution, self._solver.highs_options = False, _OPTIONS
        self._solver.set_instance(self._linear.model)
        self._new.clear()
        for key in self._solver.update_config:
            setattr(self._solver.update_config, key, False)

    def propose(self, is_relaxed: bool = False) -> Proposal | None:
        """None if no choice is left. A relaxed proposal may take a decision in part."""
        self._solver.add_constraints(self._new)
        self._new.clear()
        self._solver.highs_options = _OPTIONS | {"solve_relaxation": is_relaxed}
        result = self._solver.solve(self._linear.model)
        if result.termination_condition in (
            TerminationCondition.infeasible,
            TerminationCondition.infeasibleOrUnbounded,
        ):
            return None
        if result.termination_condition != TerminationCondition.optimal:
            raise SolverError(
                f"HiGHS gave no yes/no decisions: {result.termination_condition.name}."
            )
        primals = result.solution_loader.get_primals()
        x = np.array([primals.get(variable, 0.0) for variable in self._linear.variables])
        choice = x[self._size - self._count : self._size].round() + 0.0
        return Proposal(x, choice, float(result.best_feasible_objective))

    def aim_at(self, gains: Vector) -> None:
        self._linear.model.gain.expr = self._linear.sum(Row.of(gains))
        self._solver.set_objective(self._linear.model.gain)

    def cut_off(self, x: Vector) -> float:
        """Add a tangent for each curve that a proposal breaks, and give the worst breach."""
        program, worst = self._program, 0.0
        rooms = room(program, x)
        for row, curve in self._curves.items():
            if (breach := curve.value(program.given(curve, x)) - rooms[row]) > _BROKEN:
                worst = max(worst, breach)
                self._touch(row, curve, x, rooms[row])
        for i, square in self._squares.items():
            taken = max(x[self._switches[i]], 1e-6) if i in self._switches else 1.0
            if x[i] ** 2 / taken - x[square] > _BROKEN:
                self._touch_square(i, x[i] / taken)
        return worst

    def learn(self, x: Vector, duals: Vector, names: tuple[str, ...]) -> None:
        """Add the tangents at a plan, for the limits that hold it back."""
        program, priced = (
            self._program,
            {n for n, dual in zip(names, duals, strict=True) if dual > 1e-9},
        )
        x = np.pad(x, (0, self._size))[: self._size]
        for row, curve in self._curves.items():
            if program.names[row] in priced:
                self._touch(row, curve, x, float(program.bounds[row]))
        for i in self._squares:
            self._touch_square(i, x[i])

    def rule_out(self, choice: Vector) -> None:
        terms = dict(enumerate((2 * choice - 1).tolist(), self._size - self._count))
        self._add(Row.of(terms, bound=float(choice.sum()) - 1))

    def _touch(self, row: int, curve: Curve, x: Vector, room: float) -> None:
        given = self._program.given(curve, x)
        if isinstance(curve, Hinge):  # the tail that just meets the limit cuts deepest
            tail = curve.tail(curve.scenarios.losses(given), given, room)
            gradient, constant = curve.cut(curve.scenarios, tail), 0.0
        else:
            gradient = curve.gradient(given)
            constant = curve.value(given) - float(gradient @ given)
        self._add(linear_part(self._program, row, gradient, constant))

    def _separate(self, row: int, curve: Squares, most: Vector) -> None:
        """Σ w(x − c)² as Σ w(s − 2cx + c²), with tangents under each square s."""
        added = np.zeros(self._size + len(curve.columns))
        for i, weight, centre in zip(
            curve.columns.tolist(), curve.weights, curve.centres, strict=True
        ):
            self._squares[i] = self._linear.variable("square", 0.0)
            added[[i, self._squares[i]]] = -2 * weight * centre, weight
            for size in np.linspace(0, min(most[i], 3 * centre), _FIRST_TANGENTS)[1:]:
                self._touch_square(i, size)
        self._add(linear_part(self._program, row, added, float(curve.weights @ curve.centres**2)))

    def _touch_square(self, i: int, size: float) -> None:
        """For a line that may close, under the square's perspective x² / z, which is tighter."""
        terms = {i: 2 * size, self._squares[i]: -1.0}
        if i in self._switches:
            self._add(Row.of(terms, {self._switches[i]: -(size**2)}))
        else:
            self._add(Row.of(terms, bound=size**2))

    def _add(self, row: Row) -> None:
        self._new.append(self._linear.add("tangent", row))
