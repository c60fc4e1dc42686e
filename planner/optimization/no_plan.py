"""Saying why there is no plan."""

import logging
import math
from dataclasses import replace
from functools import partial

from planner.company.company import Company
from planner.company.names import listing
from planner.company.numbers import percent
from planner.errors import Cure, InputError, SolverError
from planner.optimization.cures import in_words, refuse_if_infeasible, rounded_outward
from planner.optimization.decisions import Decisions
from planner.optimization.found import Found
from planner.optimization.growth import refuse_if_unbounded
from planner.optimization.search import with_usual_stand_in
from planner.optimization.unseen import find_safely
from planner.risk.model import RiskModel

_FURTHER = (0, 0.02, 0.06, 0.15, 0.3, 0.6, 1.2, 2.5)
"""How far past an estimated cure to try, as shares of the change."""
_log = logging.getLogger("planner")


def explain_no_plan(company: Company, model: RiskModel, imposed: RiskModel, found: Found) -> None:
    """Raise the error that says why, if the model is infeasible or unbounded."""
    notes = [
        f"The safety margin has moved {limit.address} to {in_words(limit.stated, limit.unit)}."
        for limit in imposed.limits
        if limit not in model.limits
    ]
    if found.stand_in is not None:
        notes.append(
            "A ruin limit on scenarios is not convex: this comes of a search, not a proof."
        )
    elif not all(measure.convex for measure in found.model.measures):
        notes.append("This risk model may not be convex: this comes of a search, not a proof.")
    if model.is_inexact:
        notes.append("Some treaties depend on the book: this comes of a search, not a proof.")
    closed, has_choices = found.model.closed or frozenset(), bool(Decisions.of(model).members)
    if has_choices:
        shut = f"{listing(sorted(closed))} closed" if closed else "everything open"
        notes.append(f"No yes/no decisions give a plan. This is the conflict with {shut}.")
    is_searched = found.stand_in or model.is_inexact
    whole = found.model if is_searched else with_usual_stand_in(imposed.closing(closed))
    is_exact = whole.limits == model.closing(closed).limits and not has_choices
    is_exact &= not model.source.uncertainty.settings.confidence
    if not is_exact:
        notes.append("Each change was confirmed by planning again. A smaller one may also work.")
    confirmed = (lambda cure: cure) if is_exact else partial(_confirmed, company, model)
    refuse_if_infeasible(found.model, whole, notes, confirmed)
    refuse_if_unbounded(found.model)


def _confirmed(company: Company, model: RiskModel, cure: Cure) -> Cure:
    """A cure found with a stand-in or a safety margin is an estimate. Go further until it works."""
    stated = next((x.stated for x in model.limits if x.address == cure.address), cure.stated)
    if cure.needed is None:
        return replace(cure, stated=stated)
    side = 1 if cure.needed > cure.stated else -1
    estimate = cure.needed + stated - cure.stated
    reach = max(abs(estimate - stated), abs(estimate) / 10)
    for share in _FURTHER if cure.gives_plan else _FURTHER[:1]:
        number = rounded_outward(estimate + side * share * reach, side, stated)
        number = max(number, 0.0) if ".min_" in cure.address else number
        if _has_plan(company, model, cure, number):
            return replace(cure, stated=stated, needed=number, gives_plan=True)
    return replace(
        cure, stated=stated, needed=rounded_outward(estimate, side, stated), gives_plan=False
    )


def _has_plan(company: Company, model: RiskModel, cure: Cure, number: float) -> bool:
    _log.info("Trying %s at %g", cure.address, number)
    restated = [limit.restated(number) for limit in model.limits if limit.address == cure.address]
    own = [limit for limit in model.limits if limit.address.startswith("limits.custom.")]
    try:
        if (own or model.added) and restated:
            return find_safely(model.with_limits(restated))[1].merit > -math.inf
        changed = RiskModel.of(
            company.with_changes(
                {cure.address: percent(number) if cure.unit == "ratio" else number}
            ),
            model.source.draws,
            model.added,
        )
        found = find_safely(replace(changed, limits=(*changed.limits, *own)))[1]
    except (InputError, SolverError):
        return False
    return found.solution.outcome in ("solved", "unbounded")
