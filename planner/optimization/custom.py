"""A user's own cvxpy constraint as a limit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from planner.arrays import Matrix, Vector
from planner.errors import Fault, InputError
from planner.insurer.activities import Activities
from planner.optimization.integer.binaries import Decisions
from planner.optimization.problem import Problem
from planner.optimization.years import in_place
from planner.risk.limits.info import LimitInfo
from planner.risk.limits.limit import Limit
from planner.solver.conic import CVXPY_LOCK
from planner.solver.epigraph import Auxiliaries
from planner.solver.functions import Function
from planner.solver.row import Row


@dataclass(frozen=True)
class Variables:
    """What a constraint is written in: cvxpy expressions, in the model's money."""

    premium: Mapping[str, Any]
    amount: Mapping[str, Any]
    ceded_premium: Mapping[str, Any]
    capital: Any


def with_custom_limits(
    problem: Problem, constraints: Mapping[str, Callable[[Variables], Any]]
) -> Problem:
    if constraints and (decided := Decisions.of(problem).addresses):
        cause = f"cannot go with yes/no decisions such as {decided[0]}, whose solver takes no cvxpy"
        remedy = "Settle those decisions in the model, or use limits.groups."
        raise InputError([Fault(("constraints",), cause, remedy)])
    years = []
    with CVXPY_LOCK:
        for number, year in enumerate(problem.years, 1):
            own = [_custom_limit(year.activities, *each) for each in constraints.items()]
            years.append(in_place(replace(year, limits=(*year.limits, *own)), number))
    return problem.with_years(years)


def _custom_limit(activities: Activities, name: str, write: Callable[[Variables], Any]) -> Limit:
    import cvxpy as cp

    def refuse(cause: str, remedy: str) -> InputError:
        return InputError([Fault(("constraints", name), cause, remedy)])

    money, rise, at = cp.Variable(activities.width), cp.Variable(), activities.index
    premium = {name: activities.premium([name]) @ money for name in activities.lines}
    amount = {name: money[at[name]] for name in activities.assets}
    ceded = {name: activities.ceded([name]) @ money for name in activities.treaties}
    try:
        written = write(Variables(premium, amount, ceded, money[activities.capital]))
    except KeyError as error:
        raise refuse(f"names {error}, which is not in the model", "Check its spelling.") from None
    if not isinstance(written, cp.constraints.Inequality) or written.size != 1:
        raise refuse("is not one cvxpy inequality", "Return one, written with <= or >=.")
    if not written.is_dcp() or {v.id for v in written.variables()} != {money.id}:
        cause = "is not convex in the plan's own variables, by cvxpy's rules"
        raise refuse(cause, "Write convex <= concave, with no variable of your own.")
    data = cp.Problem(cp.Minimize(rise), [written.expr <= rise]).get_problem_data(cp.SCS)[0]
    if (dims := data["dims"]).exp or dims.psd or dims.p3d:
        raise refuse("needs a cone that Planner has not", "Use sums, norms, squares and maxima.")
    columns = data["param_prob"].var_id_to_col
    sizes = dims.zero, dims.nonneg, dims.soc
    cones = _Cones(data["A"].toarray(), data["b"], *sizes, columns[money.id], columns[rise.id])
    path = "limits", "custom", name
    info = LimitInfo(path, name, "money", name=name, heading=name, quantity=f"under {name}")
    return _Custom(info, 0.0, activities, money, written.expr, cones)


@dataclass(frozen=True, eq=False)
class _Cones:
    """bounds − matrix · variables is in turn 0, at least 0, and in each second-order cone."""

    matrix: Matrix
    bounds: Vector
    zeros: int
    signs: int
    sizes: list[int]
    position: int
    rise: int
    """Where the position and the constraint's excess are among the variables."""


@dataclass(frozen=True, eq=False)
class _Custom(Limit, Function):
    """The constraint as a limit, whose stated number is added to its larger side."""

    activities: Activities
    money: Any
    excess: Any
    cones: _Cones

    def row(self) -> Row:
        return Row(bound=self.stated / self.activities.unit, function=self)

    def epigraph(self, auxiliaries: Auxiliaries) -> Row:
        """cvxpy's cones as rows, with every variable in units of capital."""
        cones, activities = self.cones, self.activities
        own = range(cones.position, cones.position + activities.width)
        column = [
            j - own.start if j in own else auxiliaries.new() for j in range(cones.matrix.shape[1])
        ]
        slacks = []
        for row, bound in zip(cones.matrix, cones.bounds, strict=True):
            terms = {column[j]: -row[j] for j in np.flatnonzero(row).tolist()}
            slacks.append(terms | {activities.one: bound / activities.unit})

        def at_least_zero(terms: Mapping[int, float], sign: int = 1) -> None:
            row = Row.of({j: -sign * x for j, x in terms.items()})
            auxiliaries.rows.append((self.address, row))

        for k, terms in enumerate(slacks[: (start := cones.zeros + cones.signs)]):
            for sign in (1, -1) if k < cones.zeros else (1,):
                at_least_zero(terms, sign)
        for size in cones.sizes:
            (top, *rest), start = slacks[start : start + size], start + size
            used = sorted({j for terms in rest for j in terms})
            factor = np.array([[terms.get(j, 0.0) for j in used] for terms in rest])
            at_least_zero(top | {auxiliaries.above_norm(self.address, factor, used): -1.0})
        return Row.of({column[cones.rise]: 1.0}, bound=self.stated / activities.unit)

    def value(self, position: Vector) -> float:
        return self.achieved(position) / self.activities.unit

    def gradient(self, position: Vector) -> Vector:
        """A forward difference, to size a tolerance: cvxpy lacks some gradients."""
        here = self.value(position)
        nudged = np.array([self.value(position + step) for step in 1e-6 * np.eye(len(position))])
        return np.asarray(np.nan_to_num((nudged - here) / 1e-6, posinf=0.0))

    def achieved(self, position: Vector) -> float:
        self.money.value = position * self.activities.unit
        return float(np.sum(self.excess.value))

    def sensitivity(self, position: Vector) -> float:
        return -1 / self.activities.unit
