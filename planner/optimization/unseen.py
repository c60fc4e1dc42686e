"""A plan's risk on scenarios that it was not fitted to, and a margin that makes it hold there."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.errors import Fault, InputError
from planner.optimization.finding import find
from planner.optimization.found import Found
from planner.optimization.program import Point
from planner.risk.activities import Vector
from planner.risk.distribution import Distribution
from planner.risk.estimates import Estimate, estimates
from planner.risk.losses import Losses
from planner.risk.model import RiskModel
from planner.risk.tails import SampledMeasure

_FOLDS_FOR_A_MARGIN = 5
_MOST_ROUNDS = 10
_MOST_HALVINGS, _CHEAP = 4, 0.02
_OVERSHOOT = 1.25
"""Each round tightens by ever more than seems needed, or the bound would creep to the limit."""
_log = logging.getLogger("planner")


@dataclass(frozen=True)
class Unseen:
    losses: Losses
    capital: float
    liabilities: float

    @classmethod
    def of(cls, losses: Losses, distribution: Distribution, position: Vector) -> "Unseen":
        totals = distribution.capital @ position, distribution.liabilities @ position
        return cls(losses, *map(float, totals))

    def figures(self, model: RiskModel, one_sided: float = 0.975) -> dict[str, Estimate]:
        return estimates(self.losses, self.capital, self.liabilities, model.levels, one_sided)


def beside_closed_form(model: RiskModel, position: Vector) -> Unseen | None:
    """A closed form's book on the other distributions, or the table, that the company states."""
    source = model.source
    if source.uncertainty.on_scenarios or source.uncertainty.is_normal:
        return None
    if source.uncertainty.table is None:
        return _on_fresh_scenarios(model, position)
    net = source.net(source.scenarios, position, marginal=False)
    return Unseen.of(net.losses(position), net, position)


def find_safely(
    model: RiskModel, start: Point | None = None, is_trial: bool = False
) -> tuple[RiskModel, Found, Unseen | None]:
    """The model as imposed, its plan, and that plan's losses out of sample.

    A trial looks out of sample only for a safety margin.
    """
    confidence, imposed = model.source.uncertainty.settings.confidence, model
    is_checked = model.source.uncertainty.on_scenarios and (confidence or not is_trial)
    unsafe: tuple[RiskModel, float] | None = None
    for count in range(_MOST_ROUNDS):
        found = find(imposed, start)
        if found.position is None or not is_checked:
            return imposed, found, None
        start, unseen = found.solution.point, _out_of_sample(imposed, found, found.position)
        if confidence is None:
            return imposed, found, unseen
        if unseen is None:
            break
        tighter = _tightened(
            model, found.position, unseen.figures(model, confidence), _OVERSHOOT ** (count + 1)
        )
        if not tighter:
            safe = imposed, found, unseen
            return _eased(model, confidence, unsafe, safe) if unsafe else safe
        unsafe = imposed, found.merit
        if any(limit.stated == 0 and limit.unit == "ratio" for limit in tighter):
            break
        imposed = imposed.with_limits(tighter)
    cause = f"cannot be reached with these {model.source.count:,} scenarios"
    remedy = "Use more scenarios, or ask for less confidence."
    raise InputError([Fault(("scenarios", "confidence"), cause, remedy)])


def _eased(
    model: RiskModel,
    confidence: float,
    unsafe: tuple[RiskModel, float],
    safe: tuple[RiskModel, Found, Unseen],
) -> tuple[RiskModel, Found, Unseen]:
    """Halve the gap between limits that failed and limits that held, while it costs much."""
    for _ in range(_MOST_HALVINGS):
        (loose, most), (tight, best, _) = unsafe, safe
        if best.position is None or most - best.merit < _CHEAP * abs(most):
            break
        pairs = zip(loose.limits, tight.limits, strict=True)
        between = tight.with_limits(
            a.restated((a.stated + b.stated) / 2) for a, b in pairs if a is not b
        )
        found = find(between, best.solution.point)
        if found.position is None or not (unseen := _out_of_sample(between, found, found.position)):
            break
        if _tightened(model, found.position, unseen.figures(model, confidence), 1.0):
            unsafe = between, found.merit
        else:
            safe = between, found, unseen
    return safe


def _tightened(
    model: RiskModel, position: Vector, unseen: dict[str, Estimate], overshoot: float
) -> Sequence[SampledMeasure]:
    """New numbers for the limits whose upper confidence bound is above what they allow."""
    fitted, tighter = model.at(position).figures(position), []
    capital = float(position[model.activities.capital])
    for limit in model.limits:
        if isinstance(limit, SampledMeasure):
            # Where no unseen scenario reaches a figure, there is nothing to bound it with.
            bound = unseen[limit.figure].high or unseen[limit.figure].value or 0.0
            if bound > (allowed := limit.allowed(capital)) + 1e-12:
                aim = allowed + overshoot * (bound - allowed)
                tighter.append(limit.tightened(fitted[limit.figure].value or 0.0, aim, capital))
    return tighter


def _out_of_sample(model: RiskModel, found: Found, position: Vector) -> Unseen | None:
    uncertainty = model.source.uncertainty
    if uncertainty.table is None:
        return _on_fresh_scenarios(model, position)
    folds = uncertainty.settings.folds or (uncertainty.settings.confidence and _FOLDS_FOR_A_MARGIN)
    return _cross_validated(model, found, position, int(folds)) if folds else None


def _on_fresh_scenarios(model: RiskModel, position: Vector) -> Unseen:
    return Unseen.of(model.source.fresh_losses(position), model.at(position).distribution, position)


def _cross_validated(model: RiskModel, found: Found, plan: Vector, folds: int) -> Unseen | None:
    """Each scenario's loss under the plan made without its fold. None if a fold has no plan."""
    whole = model.source.scenarios
    values, liabilities = np.zeros(whole.count), 0.0
    for count, (rest, left_out) in enumerate(model.source.folds(folds), 1):
        _log.info("Planning without fold %d of %d", count, folds)
        position = find(model.on_gross(rest), found.solution.point).position
        if position is None:
            return None
        whole = model.source.net(model.source.scenarios, position, marginal=False)
        losses = whole.losses(position)
        # Where capital is chosen, a fold's surplus is kept by shifting its losses.
        values[left_out] = losses.values[left_out] + whole.capital @ (plan - position)
        liabilities += losses.probability(left_out).sum() * float(whole.liabilities @ position)
    return Unseen(Losses(values, whole.probabilities), float(whole.capital @ plan), liabilities)
