"""Why a model has no plan: a minimal set of limits in conflict, and the least cure for each.

Dropping a limit here means what deleting its key would mean, so a minimum falls back to 0. Capital
is never a member of a conflict, but a change to it is offered as a cure.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np
from scipy import sparse

from planner.company.names import listing
from planner.company.numbers import percent
from planner.errors import Cure, InfeasibleError, SolverError
from planner.optimization.formulation import CAPITAL, formulate
from planner.optimization.program import Point, Program
from planner.optimization.solving import solve
from planner.risk.bounds import ShareBound
from planner.risk.limit import Limit
from planner.risk.model import RiskModel

_BROKEN = 1e-9
_MOST_STEPS = 30
_LARGEST_LEVERAGE = 1000


def refuse_if_infeasible(model: RiskModel) -> None:
    conflict = _minimal_conflict(model)
    if not conflict:
        return
    cures = [_cure(model, conflict, limit) for limit in conflict]
    cures += _capital_cure(model)
    addresses = [limit.address for limit in conflict]
    problem = "cannot hold together" if len(conflict) > 1 else "cannot be met"
    lines = [
        f"There is no plan: {listing(addresses)} {problem}.",
        "The least change to any one that cures it:",
    ]
    lines += [f"  {_sentence(cure)}" for cure in cures]
    raise InfeasibleError("\n".join(lines), addresses, cures)


def _sentence(cure: Cure) -> str:
    def shown(number: float) -> str:
        return percent(number) if cure.unit == "ratio" else f"{number:.15g}"

    if cure.needed is None:
        return f"{cure.address}: no allowed value is enough"
    verb = "raise" if cure.needed > cure.stated else "lower"
    sentence = f"{cure.address}: {verb} it from {shown(cure.stated)} to {shown(cure.needed)}"
    return sentence if cure.gives_plan else f"{sentence} (another conflict then remains)"


def _dropped(limit: Limit) -> Limit | None:
    """What is left of a limit when its key is deleted."""
    if limit.owner is None or limit.side == 1:
        return None
    return limit.restated(0.0) if limit.stated > 0 else limit


def _only(model: RiskModel, kept: Collection[Limit]) -> list[Limit]:
    limits = (limit if limit in kept else _dropped(limit) for limit in model.limits)
    return [limit for limit in limits if limit is not None]


def _capped(model: RiskModel, limits: Sequence[Limit]) -> Program:
    """Where ever more business keeps helping a little, only a cap on it gives a least stretch."""
    activities = model.activities
    least = sum(max(x.stated, 0) for x in model.limits if x.unit == "money" and x.side == -1)
    most = _LARGEST_LEVERAGE * max(1.0, least / activities.unit)
    cap = ShareBound("cap", most, activities.at(activities.lines), np.array([activities.capital]))
    return formulate(model, [*limits, cap])


@dataclass(frozen=True)
class _Stretch:
    """How far some rows must all give way for a plan to exist, and the plan that then does."""

    program: Program
    point: Point
    polished: bool

    @property
    def is_needed(self) -> bool:
        # An answer that could not be polished is good only to the solver's tolerance.
        return bool(self.point.x[-1] > (_BROKEN if self.polished else 100 * _BROKEN))


def _least_stretch(program: Program, elastic: Collection[str]) -> _Stretch | None:
    """Minimise s, the elastic rows at most s over their bounds. None if the others conflict."""
    gives = sparse.csr_array([[-float(name in elastic)] for name in program.names])
    floor = -np.eye(1, len(program.objective) + 1, len(program.objective))
    matrix = sparse.vstack([sparse.hstack([program.matrix, gives]), sparse.csr_array(floor)])
    stretched = replace(
        program,
        objective=np.append(np.zeros_like(program.objective), -1.0),
        names=(*program.names, "floor on the stretch"),
        matrix=sparse.csr_array(matrix),
        bounds=np.append(program.bounds, 1.0),
        is_equality=np.append(program.is_equality, False),
    )
    solution = solve(stretched)
    if solution.outcome == "infeasible":
        return None
    if solution.point is None:
        raise SolverError("The solver found no plan, and failed while looking for the reason.")
    return _Stretch(stretched, solution.point, solution.polished)


def _conflict_within(model: RiskModel, kept: Sequence[Limit]) -> list[Limit]:
    """Some of these limits that cannot hold together, or none if they all can."""
    # The floors under the kept minimums stay rigid, so that no premium is stretched below 0.
    floors = [replace(f, address=f"floor on {f.address}") for f in map(_dropped, kept) if f]
    program = _capped(model, [*_only(model, set(kept)), *floors])
    stretch = _least_stretch(program, {limit.address for limit in kept})
    if stretch is None:
        return list(kept)
    if not stretch.is_needed:
        return []
    if not stretch.polished:
        return list(kept)
    return [limit for limit in kept if stretch.point.duals[program.index[limit.address]] > 0]


def _minimal_conflict(model: RiskModel) -> list[Limit]:
    """The deletion filter: drop each limit in turn, and keep it only if the conflict ends."""
    conflict = _conflict_within(model, [x for x in model.limits if _dropped(x) is not x])
    for limit in conflict[::-1]:
        if limit in conflict:
            conflict = _conflict_within(model, [x for x in conflict if x is not limit]) or conflict
    return conflict


def _cure(model: RiskModel, conflict: Sequence[Limit], limit: Limit) -> Cure:
    """The number that gives the whole model a plan, or else the one that ends this conflict."""
    needed = _least_relaxed(model, model.limits, limit)
    gives_plan = needed is not None
    if needed is None:
        needed = _least_relaxed(model, _only(model, set(conflict)), limit)
    return Cure(limit.address, limit.stated, needed, gives_plan, limit.unit)


def _least_relaxed(model: RiskModel, limits: Sequence[Limit], limit: Limit) -> float | None:
    """Dinkelbach's iteration: break the limit least, restate it at what that achieves, repeat."""
    others = [other for other in limits if other is not limit]
    floor = _dropped(limit)
    loosest = limit.loosest if floor is None else floor.stated
    if floor is not None:
        others.append(replace(floor, address=f"floor on {floor.address}"))
    trial = limit
    for _ in range(_MOST_STEPS):
        stretch = _least_stretch(_capped(model, [*others, trial]), [limit.address])
        if stretch is None or (stretch.is_needed and trial.stated == loosest):
            return None
        achieved = limit.achieved(stretch.point.x[: stretch.program.width])
        if achieved is None or limit.side * achieved > limit.side * loosest:
            achieved = loosest
        if limit.unit == "money" or math.isclose(achieved, trial.stated, rel_tol=1e-7):
            return _rounded_outward(achieved, limit.side, limit.stated)
        trial = limit.restated(achieved)
    return _rounded_outward(trial.stated, limit.side, limit.stated)


def _capital_cure(model: RiskModel) -> list[Cure]:
    """More capital, where that alone gives a plan."""
    program = _capped(model, model.limits)
    freed = program.is_equality.copy()
    freed[program.index[CAPITAL]] = False
    # The pin becomes capital ≤ 1 + stretch.
    stretch = _least_stretch(replace(program, is_equality=freed), [CAPITAL])
    if stretch is None or not stretch.is_needed:
        return []
    unit = model.activities.unit
    needed = _rounded_outward(float(stretch.point.x[model.activities.capital]) * unit, 1, unit)
    return [Cure(CAPITAL, unit, needed, gives_plan=True, unit="money")]


def _rounded_outward(number: float, side: int, stated: float) -> float:
    """Six significant digits, on the side where the cure still works when it is typed in."""
    if abs(number) < 1e-12 * abs(stated):
        return 0.0
    context = Context(prec=6, rounding=ROUND_CEILING if side == 1 else ROUND_FLOOR)
    return float(context.create_decimal(f"{number:.12g}"))
