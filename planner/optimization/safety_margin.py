"""A plan's risk on scenarios that it was not fitted to, and a margin that makes it hold there."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from planner.arrays import Vector
from planner.errors import Fault, InputError
from planner.optimization.best_plan import find
from planner.optimization.candidate import Candidate
from planner.optimization.problem import Problem
from planner.progress import report_progress
from planner.risk.distributions.distribution import Distribution
from planner.risk.limits.on_scenarios import SampledMeasure
from planner.risk.sampling_error import Estimate
from planner.risk.simulation.source import fresh_losses
from planner.solver.program import Point
from planner.solver.tails.losses import Losses

_FOLDS_FOR_A_MARGIN = 5
_MOST_ROUNDS = 10
_MOST_HALVINGS, _CHEAP = 4, 0.02
_OVERSHOOT = 1.25
"""Each round tightens by ever more than seems needed, or the bound would creep to the limit."""


@dataclass(frozen=True)
class OutOfSample:
    losses: Losses
    capital: float
    liabilities: float

    @classmethod
    def of(cls, losses: Losses, distribution: Distribution, position: Vector) -> "OutOfSample":
        totals = distribution.capital @ position, distribution.liabilities @ position
        return cls(losses, *map(float, totals))

    def figures(self, problem: Problem, one_sided: float = 0.975) -> dict[str, Estimate]:
        return problem.estimates(self.losses, self.capital, self.liabilities, one_sided)


Checks = tuple[OutOfSample, ...]
"""One for each year, or none."""


def beside_closed_form(years: Sequence[tuple[Problem, Vector]]) -> Checks:
    """A closed form's books on the other distributions, or the table, that the company states."""
    uncertainties = [year.source.uncertainty for year, _ in years]
    if uncertainties[0].on_scenarios or all(x.is_normal for x in uncertainties):
        return ()
    if uncertainties[0].table is None:
        return _on_fresh_scenarios(years)
    nets = ((x.source.net(x.source.scenarios, own, marginal=False), own) for x, own in years)
    return tuple(OutOfSample.of(net.losses(position), net, position) for net, position in nets)


def find_with_margin(
    problem: Problem, start: Point | None = None, is_trial: bool = False
) -> tuple[Problem, Candidate, Checks]:
    """The problem as imposed, its plan, and that plan's losses out of sample.

    A trial looks out of sample only for a safety margin.
    """
    confidence, imposed = problem.source.uncertainty.settings.confidence, problem
    is_checked = problem.source.uncertainty.on_scenarios and (confidence or not is_trial)
    unsafe: tuple[Problem, float] | None = None
    for count in range(_MOST_ROUNDS):
        candidate = find(imposed, start)
        if candidate.position is None or not is_checked:
            return imposed, candidate, ()
        start = candidate.solution.point
        out_of_sample = _out_of_sample(imposed, candidate)
        if confidence is None:
            return imposed, candidate, out_of_sample
        if not out_of_sample:
            break
        overshoot = _OVERSHOOT ** (count + 1)
        tighter = _tightened(problem, candidate.position, out_of_sample, overshoot)
        if not tighter:
            safe = imposed, candidate, out_of_sample
            return _eased(problem, unsafe, safe) if unsafe else safe
        unsafe = imposed, candidate.signed_objective
        if any(limit.stated == 0 and limit.info.unit == "ratio" for limit in tighter):
            break
        imposed = imposed.with_limits(tighter)
    cause = f"cannot be reached with these {problem.source.count:,} scenarios"
    remedy = "Use more scenarios, or ask for less confidence."
    raise InputError([Fault(("scenarios", "confidence"), cause, remedy)])


def _eased(
    problem: Problem,
    unsafe: tuple[Problem, float],
    safe: tuple[Problem, Candidate, Checks],
) -> tuple[Problem, Candidate, Checks]:
    """Halve the gap between limits that failed and limits that held, while it costs much."""
    for _ in range(_MOST_HALVINGS):
        (loose, most), (tight, best, _) = unsafe, safe
        if best.position is None or most - best.signed_objective < _CHEAP * abs(most):
            break
        pairs = zip(loose.limits, tight.limits, strict=True)
        between = tight.with_limits(
            a.restated((a.stated + b.stated) / 2) for a, b in pairs if a.stated != b.stated
        )
        candidate = find(between, best.solution.point)
        if candidate.position is None or not (out_of_sample := _out_of_sample(between, candidate)):
            break
        if _tightened(problem, candidate.position, out_of_sample, 1.0):
            unsafe = between, candidate.signed_objective
        else:
            safe = between, candidate, out_of_sample
    return safe


def _tightened(
    problem: Problem, positions: Vector, checks: Checks, overshoot: float
) -> Sequence[SampledMeasure]:
    """New numbers for the limits whose upper confidence bound is above what they allow."""
    confidence, tighter = problem.source.uncertainty.settings.confidence, []
    for (year, position), check in zip(problem.by_year(positions), checks, strict=True):
        fitted, capital = year.at(position).figures(position), year.capital(position)
        out_of_sample = check.figures(year, confidence or 0.0)
        for limit in (
            x for x in year.limits if isinstance(x, SampledMeasure) and not x.info.stress
        ):
            # Where no fresh scenario reaches a figure, there is nothing to bound it with.
            bound = out_of_sample[limit.figure].high or out_of_sample[limit.figure].value or 0.0
            if bound > (allowed := limit.allowed(capital)) + 1e-12:
                aim = allowed + overshoot * (bound - allowed)
                tighter.append(limit.tightened(fitted[limit.figure].value or 0.0, aim, capital))
    return tighter


def _out_of_sample(problem: Problem, candidate: Candidate) -> Checks:
    uncertainty, position = problem.source.uncertainty, candidate.position
    assert position is not None
    if uncertainty.table is None:
        return _on_fresh_scenarios(problem.by_year(position))
    folds = uncertainty.settings.folds or (uncertainty.settings.confidence and _FOLDS_FOR_A_MARGIN)
    return _cross_validated(problem, candidate, position, int(folds)) if folds else ()


def _on_fresh_scenarios(years: Sequence[tuple[Problem, Vector]]) -> Checks:
    losses = fresh_losses([(year.source, position) for year, position in years])
    return tuple(
        OutOfSample.of(own, year.at(position).distribution, position)
        for own, (year, position) in zip(losses, years, strict=True)
    )


def _cross_validated(problem: Problem, candidate: Candidate, plan: Vector, folds: int) -> Checks:
    """Each scenario's loss under the plan made without its fold. None if a fold has no plan."""
    planned, first = problem.by_year(plan), problem.source.scenarios
    values, liabilities = np.zeros((len(planned), first.count)), np.zeros(len(planned))
    every = zip(*(year.source.folds(folds) for year in problem.years), strict=True)
    for count, fold in enumerate(every, 1):
        report_progress(f"Planning without fold {count} of {folds}")
        without, left_out = problem.on_gross([rest for rest, _ in fold], plan), fold[0][1]
        if (found := find(without, candidate.solution.point).position) is None:
            return ()
        for k, (year, position) in enumerate(problem.by_year(found)):
            whole = year.source.net(year.source.scenarios, position, marginal=False)
            losses = whole.losses(position)
            # Where capital is chosen, a fold's surplus is kept by shifting its losses.
            shift = whole.capital @ (planned[k][1] - position)
            values[k, left_out] = losses.values[left_out] + shift
            liabilities[k] += losses.probability(left_out).sum() * (whole.liabilities @ position)
    return tuple(
        OutOfSample(Losses(own, first.probabilities), year.capital(position), float(owed))
        for own, owed, (year, position) in zip(values, liabilities, planned, strict=True)
    )
