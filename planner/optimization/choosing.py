"""The best yes/no decisions, and what reversing each would cost."""

import logging
from dataclasses import replace

import numpy as np

from planner.optimization.branching import Tree
from planner.optimization.clock import OutOfTimeError
from planner.optimization.decisions import Decisions
from planner.optimization.found import Found, Opposite
from planner.optimization.planned import Continuous, PlannedChoices
from planner.optimization.search import ruin_limit, with_usual_stand_in
from planner.risk.model import RiskModel

_log = logging.getLogger("planner")


def choose(model: RiskModel, decisions: Decisions, continuous: Continuous) -> Found:
    plans = PlannedChoices(model, decisions, continuous)
    try:
        return _chosen(plans)
    except OutOfTimeError:
        if plans.leader is None or plans.leader.position is None:
            raise
        return replace(plans.leader, gap=None, is_out_of_time=True)


def _chosen(plans: PlannedChoices) -> Found:
    gap = _best_choice(plans)
    best, opposites = plans.best, dict[str, Opposite]()
    while best.position is not None and not opposites:
        opposites = _opposites(plans, best)
        if plans.best is not best:  # without a proof, a reversal may be better
            best, opposites = plans.best, {}
    return replace(best, opposites=opposites, gap=gap)


def _best_choice(plans: PlannedChoices) -> float | None:
    """Plan the choices that could be best, and give the gap that is left."""
    model, ruin = plans.model, ruin_limit(plans.model)
    others = model.with_limits([ruin.absent()] if ruin else [])
    is_convex = not model.is_inexact and all(measure.convex for measure in others.measures)
    if ruin is None:
        return Tree(plans, model, is_convex).search()
    # The best plan without a ruin limit on scenarios is the best with it, if it meets it.
    free = PlannedChoices(others, plans.decisions, plans.continuous)
    gap = Tree(free, others, is_convex).search()
    if (best := free.best.position) is not None and free.best.model.near(ruin, best).is_met(best):
        plans.keep(free.best)
    found = plans.of(plans.decisions.choice(free.best.model.closed or ()))
    if found.stand_in is None and found.solution.outcome != "failed":
        return gap
    guide = model.with_limits(
        [found.stand_in[0].stand_in(found.stand_in[1])] if found.stand_in else []
    )
    Tree(plans, with_usual_stand_in(guide), is_convex=False).search()
    return None


def _opposites(plans: PlannedChoices, best: Found) -> dict[str, Opposite]:
    """Each decision reversed, with the fewest other changes that the rules need."""
    decisions, opposites = plans.decisions, {}
    chosen, addresses = decisions.choice(best.model.closed or ()), list(decisions.members)
    for k, address in enumerate(addresses):
        _log.info("Trying the opposite of %s", address)
        choice = decisions.nearest(abs(chosen - np.eye(len(chosen))[k]), held=k)
        found = None if choice is None else plans.of(choice)
        changed = [] if choice is None else np.flatnonzero(choice != chosen).tolist()
        objective = (
            None if found is None or found.position is None else found.model.value(found.position)
        )
        opposites[address] = Opposite(objective, tuple(addresses[j] for j in changed if j != k))
    return opposites
