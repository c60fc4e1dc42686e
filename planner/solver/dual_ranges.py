"""Every set of duals that proves an optimum.

Where binding rows are dependent (a minimum equal to a maximum, a bound at today's premium, weights
that use up the whole portfolio) the duals are not unique, and a solver's are an arbitrary choice.
The slope of the optimum on the side that relaxes a row is then the least of that row's duals, and
the slope on the other side is the greatest (Gauvin, 1980).
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import highspy
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from planner.arrays import Indices, Mask, Matrix, Vector
from planner.errors import SolverError
from planner.solver.conic import REGULARIZATIONS, ConicForm, directly
from planner.solver.kkt import ActiveRows, KKTConditions

_DEPENDENT, _WILD = 1e-10, 1e-5
_UNBOUNDED = (highspy.HighsModelStatus.kUnbounded, highspy.HighsModelStatus.kUnboundedOrInfeasible)


class DualSet:
    """The duals found, plus any shift that leaves every variable in balance and no sign wrong."""

    def __init__(self, conditions: KKTConditions, duals: Vector) -> None:
        self._duals = duals
        self._rows = _dependent_rows(conditions)
        self._places = {row: place for place, row in enumerate(self._rows.tolist())}
        self._floors = np.where(conditions.program.is_equality, -np.inf, -duals)[self._rows]
        if len(self._rows):
            self._gradients = conditions.jacobian[self._rows]
            self._shifts = _balanced_shifts(self._gradients, self._floors)

    def spans(self, sums: Sequence[Mapping[int, float]]) -> list[tuple[float, float]]:
        """For each weighted sum of rows' duals, the least and the greatest."""
        duals = [float(sum(w * self._duals[row] for row, w in each.items())) for each in sums]
        ends = np.zeros((len(sums), 2))
        costs = {k: x for k, each in enumerate(sums) if (x := self._costs(each)) is not None}
        for batch in self._batches(costs):
            for end, sign in enumerate((1.0, -1.0)):
                ends[batch, end] = sign * self._least_of(sign * np.array([costs[k] for k in batch]))
        return [(x + down, x + up) for x, (down, up) in zip(duals, ends.tolist(), strict=True)]

    def _costs(self, weights: Mapping[int, float]) -> Vector | None:
        """The weights by dependent row, or None if there is no such row among them."""
        if not (places := {self._places[k]: x for k, x in weights.items() if k in self._places}):
            return None
        costs = np.zeros(len(self._rows))
        costs[list(places)] = list(places.values())
        return costs

    def _batches(self, costs: Mapping[int, Vector]) -> list[list[int]]:
        """Sums whose rows share no variable, even through other rows, can be solved at once."""
        if not costs:
            return []
        pattern = abs(self._gradients)
        _, groups = connected_components(pattern @ pattern.T, directed=False)
        batches, first_free = defaultdict[int, list[int]](list), np.zeros(len(groups), dtype=int)
        for k, own in costs.items():
            batches[place := int(first_free[groups[own != 0]].max(initial=0))].append(k)
            first_free[groups[own != 0]] = place + 1
        return list(batches.values())

    def _least_of(self, costs: Matrix) -> Vector:
        """The least of each row of costs, where no two of them interact."""
        if (shift := self._least(costs.sum(axis=0))) is not None:
            return np.asarray(costs @ shift)
        if len(costs) == 1:
            return np.array([-np.inf])
        return np.concatenate([self._least_of(half) for half in np.array_split(costs, 2)])

    def least_duals(self, first: int | None, then: Sequence[int]) -> Vector:
        """One set of duals: the least for one row, and with that the least in total for others."""
        duals = self._duals.copy()
        if not len(self._rows):
            return duals
        column = np.flatnonzero(self._rows == first)
        shift = self._least((self._rows == first).astype(float))
        if shift is not None:
            self._shifts.changeColsBounds(len(column), column, shift[column], shift[column])
        shift = self._least(np.isin(self._rows, then).astype(float))
        ceilings = np.full(len(column), np.inf)
        self._shifts.changeColsBounds(len(column), column, self._floors[column], ceilings)
        if shift is not None:
            duals[self._rows] += np.maximum(shift, self._floors)
        return duals

    def in_ball(self, ball: Indices, weights: Mapping[int, float] | None = None) -> Vector | None:
        """The duals in which those of the rows in `ball` have the least norm.

        With `weights` they have a norm of at most 1, and that weighted sum is the least. None if
        there are no such duals, or if that sum is the same for all.
        """
        duals, count = self._duals.copy(), len(self._rows)
        costs = np.zeros(count) if weights is None else self._costs(weights)
        if costs is None or not count:
            return duals if weights is None else None
        eye, is_floored = sparse.eye_array(count + 1, format="csr"), np.isfinite(self._floors)
        balance = sparse.csr_array(sparse.hstack([self._gradients.T, 0 * self._gradients[[0]].T]))
        balance = balance[np.flatnonzero(abs(balance).sum(axis=1))]
        norm = sparse.csr_array(np.pad(np.equal.outer(ball, self._rows), ((0, 0), (0, 1))) * 1.0)
        radius = 1.0 if weights else float(np.linalg.norm(duals[ball])) + 1
        blocks = [balance, -eye[np.flatnonzero(is_floored)], eye[[count]], -eye[[count]], -norm]
        zeros, ends = np.zeros(balance.shape[0]), np.array([radius, 0.0])
        bounds = [zeros, -self._floors[is_floored], ends, duals[ball]]
        form = ConicForm(
            -np.append(costs, 0.0 if weights else 1.0),
            sparse.csr_array(sparse.vstack(blocks)),
            np.concatenate(bounds),
            balance.shape[0],
            int(is_floored.sum()) + 1,
            [len(ball) + 1],
        )
        if (answer := directly(form, REGULARIZATIONS[1])).outcome != "solved":
            return None
        duals[self._rows] += np.maximum(answer.y[:count], self._floors)
        return duals

    def _least(self, costs: Vector) -> Vector | None:
        """The cheapest shift, or None if there is no end to it."""
        self._shifts.changeColsCost(len(costs), np.arange(len(costs)), costs)
        self._shifts.run()
        # The primal method can stall on the tiny slopes that a treaty's tangent leaves.
        for option, value in (("simplex_strategy", 1), ("presolve", "on")):
            if self._shifts.getModelStatus() == highspy.HighsModelStatus.kUnknown:
                self._shifts.clearSolver()
                self._shifts.setOptionValue(option, value)
                self._shifts.run()
        status = self._shifts.getModelStatus()
        if status in _UNBOUNDED:
            return None
        if status != highspy.HighsModelStatus.kOptimal:
            raise SolverError(f"The prices at a kink could not be found: HiGHS says {status.name}.")
        shift = np.array(self._shifts.getSolution().col_value)
        errors = np.concatenate([abs(shift @ self._gradients), self._floors - shift])
        if not errors.max() <= _WILD * (1 + abs(shift).max()):
            raise SolverError("The prices at a kink could not be found: HiGHS gave no valid ones.")
        return shift


def _dependent_rows(conditions: KKTConditions) -> Indices:
    """The tight rows whose gradients enter some combination that comes to zero."""
    rows = ActiveRows.of(conditions, conditions.tight())
    lengths = np.linalg.norm(np.hstack([rows.on_free, rows.on_fixed]), axis=1).clip(_DEPENDENT)
    balances = rows.on_free.T / lengths
    ties, is_left = _ties(balances)
    combinations = ties @ _null_space(balances[is_left] @ ties)
    through_fixed = (rows.on_fixed.T / lengths) @ combinations
    involved = np.linalg.norm(np.vstack([combinations, through_fixed]), axis=1) > _DEPENDENT
    return np.asarray(np.concatenate([rows.general, rows.fixing])[involved])


def _ties(balances: Matrix) -> tuple[sparse.csr_array, Mask]:
    """A basis for the rows' weights that meets the simplest balances, and the balances left.

    A scenario's excess is in its own row and in its limit's, so it ties one weight to the other.
    """
    is_entry, count = balances != 0, balances.shape[1]
    pairs = np.flatnonzero(is_entry.sum(axis=1) == 2)
    ends = np.nonzero(is_entry[pairs])[1].reshape(-1, 2)
    is_leaf = np.bincount(ends.ravel(), minlength=count)[ends] == 1
    is_tie = is_leaf.sum(axis=1) == 1
    pairs, leaves, hubs = (
        pairs[is_tie],
        ends[is_tie][is_leaf[is_tie]],
        ends[is_tie][~is_leaf[is_tie]],
    )
    is_steady = abs(balances[pairs, leaves]) > _WILD
    pairs, leaves, hubs = pairs[is_steady], leaves[is_steady], hubs[is_steady]
    kept = np.setdiff1d(np.arange(count), leaves)
    values = np.append(np.ones(len(kept)), -balances[pairs, hubs] / balances[pairs, leaves])
    columns = np.searchsorted(kept, np.append(kept, hubs))
    values /= np.sqrt(np.bincount(columns, values**2))[columns]
    ties = sparse.csr_array((values, (np.append(kept, leaves), columns)), (count, len(kept)))
    return ties, ~np.isin(np.arange(len(balances)), pairs)


def _null_space(matrix: Matrix) -> Matrix:
    """A basis of the null space. scipy's has its own BLAS, whose threads wait 40 ms for numpy's."""
    _, values, vectors = np.linalg.svd(matrix)
    return np.asarray(vectors[int((values > _DEPENDENT * values.max(initial=0.0)).sum()) :].T)


def _balanced_shifts(gradients: sparse.csr_array, floors: Vector) -> highspy.Highs:
    """A linear program over shifts s with gradients' · s = 0 and s ≥ floors."""
    balance = sparse.csr_array(gradients.T)
    count = balance.shape[0]
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")  # each solve starts from the last one's basis
    highs.setOptionValue("simplex_strategy", 4)  # primal, since only the costs change
    highs.setOptionValue("primal_feasibility_tolerance", 1e-10)
    highs.setOptionValue("small_matrix_value", 1e-12)
    highs.addVars(len(floors), floors, np.full(len(floors), np.inf))
    zeros = np.zeros(count)
    highs.addRows(count, zeros, zeros, balance.nnz, balance.indptr, balance.indices, balance.data)
    return highs
