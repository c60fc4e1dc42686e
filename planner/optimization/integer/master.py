"""The master problem: binaries relaxed, and tangents in place of functions (outer approximation).

For convex limits it is a relaxation, so its optimum bounds every choice not yet ruled out.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from planner.arrays import Vector
from planner.optimization.integer.big_m import LARGEST, binary_of, largest_sizes, with_binaries
from planner.optimization.integer.binaries import Decisions
from planner.optimization.problem import Problem
from planner.risk.limits.on_scenarios import TailMeasure
from planner.solver.cut_pool import CutPool
from planner.solver.functions import Function, Squares
from planner.solver.program import Point
from planner.solver.relaxation import row_scales
from planner.solver.row import Terms

_BROKEN = 1e-7
_FIRST_TANGENTS, _FIRST_CHANGE = 9, 0.4


@dataclass(frozen=True)
class Proposal:
    x: Vector
    taken: Vector
    """Of each decision, from 0 to 1."""
    bound: float


class Master:
    def __init__(self, problem: Problem, decisions: Decisions) -> None:
        self._program = program = with_binaries(problem, decisions)
        size = len(program.objective)
        self._decisions = np.arange(size - len(decisions.members), size)
        self._switches = {
            int(columns[year.activities.index[name]]): self._decisions[k]
            for year, columns in problem.by_year(np.arange(float(size)))
            for name, k in binary_of(decisions).items()
            if name in year.activities.index
        }
        self._functions = {i: x for i, x in program.functions.items() if not isinstance(x, Squares)}
        squares = {i: x for i, x in program.functions.items() if isinstance(x, Squares)}
        squared = dict.fromkeys(i for row in squares for i in program.reads[row].tolist())
        self._squares = {i: size + k for k, i in enumerate(squared)}
        """For each size whose square is a cost, the variable that lies above that square."""
        upper = np.where(np.arange(size + len(squared)) < program.width, 10 * LARGEST, np.inf)
        scales = row_scales(program.matrix, program.bounds)
        matrix = sparse.csr_array(sparse.diags_array(scales) @ program.matrix)
        scaled = replace(program, matrix=matrix, bounds=scales * program.bounds)
        self.pool = CutPool(scaled, np.where(np.arange(len(upper)) < size, -upper, 0.0), upper)
        most = largest_sizes(problem)
        for row, function in squares.items():
            self._separate(row, function, most)

    def aim_at(self, gains: Vector) -> None:
        """Maximise these gains of a position, with the auxiliaries' as they are."""
        self.pool.aim_at(np.append(gains, self._program.objective[len(gains) :]))

    def propose(self, least: Vector, most: Vector, enough: float) -> Proposal | None:
        """The optimum with each decision between these, or any bound down to `enough`."""
        self.pool.bound(self._decisions, least, most)
        found = self.pool.solve(enough)
        return None if found is None else Proposal(found[0], found[0][self._decisions], found[1])

    def cut_off(self, x: Vector) -> float:
        """Add a tangent for each function that a proposal breaks, and give the worst breach."""
        program, worst = self._program, 0.0
        slacks = program.slack(x)
        for row, function in self._functions.items():
            given = x[program.reads[row]]
            measure = function.shortfall if isinstance(function, TailMeasure) else function.value
            if (breach := measure(given) - slacks[row]) > _BROKEN:
                worst = max(worst, breach)
                self._touch(row, function, x, slacks[row])
        for i, square in self._squares.items():
            taken = max(x[self._switches[i]], 1e-6) if i in self._switches else 1.0
            if x[i] ** 2 / taken - x[square] > _BROKEN:
                self._touch_square(i, x[i] / taken)
        return worst

    def learn(self, point: Point, names: tuple[str, ...]) -> None:
        """Add the tangents at a plan, for the limits that hold it back."""
        priced = {name for name, dual in zip(names, point.duals, strict=True) if dual > 1e-9}
        x = np.pad(point.x, (0, self.pool.size))[: self.pool.size]
        for row, function in self._functions.items():
            if self._program.names[row] in priced:
                self._touch(row, function, x, float(self._program.bounds[row]))
        for i in self._squares:
            self._touch_square(i, x[i])

    def rule_out(self, choice: Vector) -> None:
        terms = dict(zip(self._decisions.tolist(), (2 * choice - 1).tolist(), strict=True))
        self._add(terms, float(choice.sum()) - 1)

    def _touch(self, row: int, function: Function, x: Vector, slack: float) -> None:
        given = x[self._program.reads[row]]
        if isinstance(function, TailMeasure):  # the tail that just meets the limit cuts deepest
            tail = function.tail(function.scenarios.losses(given), given, slack)
            gradient, constant = function.cut(function.scenarios, tail), 0.0
        else:
            gradient = function.gradient(given)
            constant = function.value(given) - float(gradient @ given)
        cut = self._program.coefficients(row, gradient)
        self.pool.add(cut, float(self._program.bounds[row]) - constant)

    def _separate(self, row: int, function: Squares, most: Vector) -> None:
        """Σ w(x − c)² as Σ w(s − 2cx + c²), with tangents under each square s."""
        program = self._program
        linear = np.pad(program.coefficients(row), (0, len(self._squares)))
        columns = program.reads[row].tolist()
        for i, weight, centre in zip(columns, function.weights, function.centres, strict=True):
            linear[[i, self._squares[i]]] += -2 * weight * centre, weight
            low, high = (0, min(most[i], 3 * centre)) if centre else (-_FIRST_CHANGE, _FIRST_CHANGE)
            for size in np.linspace(low, high, _FIRST_TANGENTS)[1:]:
                self._touch_square(i, size)
        self.pool.add(linear, float(program.bounds[row] - function.weights @ function.centres**2))

    def _touch_square(self, i: int, size: float) -> None:
        """Add a tangent to x², or for a line that may close to its tighter perspective x² / z."""
        terms = {i: 2 * size, self._squares[i]: -1.0}
        if i in self._switches:
            self._add(terms | {self._switches[i]: -(size**2)}, 0.0)
        else:
            self._add(terms, size**2)

    def _add(self, terms: Terms, end: float) -> None:
        cut = np.zeros(self.pool.size)
        cut[list(terms)] = list(terms.values())
        self.pool.add(cut, end)
