"""From an interior-point answer to the exact optimum, by an active-set Newton method.

The solver stops about 1e-5 from the optimum in the sizes. That is too rough to tell which limits
bind, to show a closed line as exactly 0, or to price a kink. See Nocedal and Wright (2006), ch. 18.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from planner.arrays import Mask, Matrix, Vector
from planner.solver.kkt import ActiveRows, KKTConditions
from planner.solver.program import Point, Program

_EXACT = 1e-13
_MOST_STEPS, _MOST_NEWTON_STEPS, _MOST_REFINEMENTS = 120, 25, 3
# Keeps the step defined where the optimum or the duals are not unique.
_DAMPING = 1e-11
_MOST_DENSE = 600


def polish(program: Program, start: Point) -> Point | None:
    """A point at which the optimality conditions hold, or None if none is found nearby.

    A step stops where a slack row would break or a dual would change sign, and that row then
    joins or leaves the binding ones.
    """
    if any(x.has_kink_at(start.x[program.reads[i]]) for i, x in program.functions.items()):
        return None
    here = KKTConditions(program, start.x)
    active = program.is_equality | (start.duals > (-here.excess).clip(0))
    duals = np.where(active, np.where(program.is_equality, start.duals, abs(start.duals)), 0.0)
    best, full_steps, held = None, 0, 0
    for _ in range(_MOST_STEPS):
        rows = ActiveRows.of(here, active)
        step = _newton_step(here, rows, duals)
        if not (np.isfinite(step.x).all() and np.isfinite(step.duals).all()):
            break
        length, blocking = _step_length(here, active, duals, step)
        x, duals = here.x + length * step.x, duals + length * step.duals
        duals[~program.is_equality] = duals[~program.is_equality].clip(0)
        if blocking is None:
            x[rows.fixed] = program.lone_values(rows.fixing)
            full_steps += 1
        else:
            active[blocking] = not active[blocking]
            duals[blocking] = 0.0
        here = KKTConditions(program, x)
        if blocking is None and here.hold(duals):
            best, held = Point(x, duals), held + 1
            if held == _MOST_REFINEMENTS or here.hold(duals, _EXACT):
                break
        if full_steps == _MOST_NEWTON_STEPS:
            break
    return best


def _newton_step(here: KKTConditions, rows: ActiveRows, duals: Vector) -> Point:
    program, imbalance = here.program, here.imbalance(duals)
    curved = max(
        (int(reads.max()) + 1 for reads in program.reads.values() if len(reads)), default=0
    )
    hessian, free = program.hessian(here.x[:curved], duals), rows.free[rows.free < curved]
    move, repricing = np.zeros_like(here.x), np.zeros_like(duals)

    def unbalanced() -> Vector:
        return imbalance - np.pad(hessian @ move[:curved], (0, len(move) - curved))

    move[rows.fixed] = -here.excess[rows.fixing] / rows.pivots
    # At the very edge of feasibility a risk limit's dual, and with it the curvature, is huge.
    stiffness = duals[~program.is_linear].max(initial=1.0)
    diagonal = np.repeat([_DAMPING, -_DAMPING / stiffness], [len(rows.free), len(rows.general)])
    wanted = np.concatenate(
        [unbalanced()[rows.free], -here.excess[rows.general] - rows.on_fixed @ move[rows.fixed]]
    )
    try:
        solution = _solved(hessian[np.ix_(free, free)], rows.on_free, diagonal, wanted)
    except (np.linalg.LinAlgError, RuntimeError):
        solution = np.full_like(wanted, np.nan)
    move[rows.free], repricing[rows.general] = np.split(solution, [len(rows.free)])
    left = unbalanced()[rows.fixed] - rows.on_fixed.T @ repricing[rows.general]
    repricing[rows.fixing] = left / rows.pivots
    return Point(move, repricing)


def _solved(curvature: Matrix, gradients: Matrix, diagonal: Vector, wanted: Vector) -> Vector:
    """The KKT system. The curvature is that of the first variables, and the rest have none."""
    curved, free, size = len(curvature), gradients.shape[1], len(wanted)
    if size < _MOST_DENSE or np.count_nonzero(curvature) > size**2 / 30:
        system = np.diag(diagonal)
        system[:curved, :curved] += curvature
        system[free:, :free], system[:free, free:] = gradients, gradients.T
        return np.asarray(np.linalg.solve(system, wanted), dtype=float)
    (i, j), (k, m) = np.nonzero(curvature), np.nonzero(gradients)
    entries = np.concatenate([curvature[i, j], gradients[k, m], gradients[k, m]])
    places = np.concatenate([i, free + k, m]), np.concatenate([j, m, free + k])
    blocks = sparse.csc_array((entries, places), (size, size)) + sparse.diags_array(diagonal)
    return np.asarray(splu(sparse.csc_array(blocks)).solve(wanted))


def _step_length(
    here: KKTConditions, active: Mask, duals: Vector, step: Point
) -> tuple[float, int | None]:
    """How much of the step can be taken, and the row that stops it."""
    rise = here.jacobian @ step.x
    breaks = ~active & (here.excess + rise > _EXACT * here.scale)
    turns = active & ~here.program.is_equality & (duals + step.duals < -_EXACT)
    lengths = np.full(len(duals), np.inf)
    lengths[breaks] = (-here.excess[breaks]).clip(0) / rise[breaks].clip(_EXACT**2)
    lengths[turns] = duals[turns] / -step.duals[turns]
    row = int(lengths.argmin())
    return (float(lengths[row]), row) if lengths[row] < 1 else (1.0, None)
