"""Whether an optimum is the only one."""

import numpy as np

from planner.optimization.conditions import ActiveRows, Conditions
from planner.risk.activities import Mask, Vector

_FLAT = 1e-12


def undetermined_variables(conditions: Conditions, duals: Vector) -> Mask:
    """Those that can move with every tight row kept and no priced curve bending away."""
    rows = ActiveRows.of(conditions, conditions.tight())
    bending = conditions.program.hessian(conditions.x, (duals > 0).astype(float))
    resistance = bending[np.ix_(rows.free, rows.free)] + rows.on_free.T @ rows.on_free
    scale = np.sqrt(resistance.diagonal().clip(_FLAT))
    resistance /= np.outer(scale, scale)
    undetermined = np.zeros(len(conditions.x), dtype=bool)
    try:
        np.linalg.cholesky(resistance - _FLAT * np.eye(len(scale)))
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(resistance)
        undetermined[rows.free] = np.linalg.norm(vectors[:, values < _FLAT], axis=1) > 1e-6
    return undetermined
