"""The capital on which targets are set: risk alone, shared out in full."""

from dataclasses import replace

import numpy as np

from planner.allocation import gradients
from planner.allocation.allocating import METHODS, allocated
from planner.allocation.bridge import tie
from planner.allocation.firm import Firm
from planner.allocation.results import Allocation
from planner.allocation.shares import Method
from planner.company.company import keys_of
from planner.optimization.plan import Plan

_OF_THE_RESULT: dict[str, Method] = {
    "euler": gradients.tail_means,
    "covariance": gradients.covariance,
    "myers_read": gradients.myers_read,
}
"""These split the book's own result. The others compare the capital that parts of it require."""


def target_capital(plan: Plan, method: str, limit: str | None, credit_profit: bool) -> Allocation:
    """A method's shares from the mean, scaled to the capital held or to that required.

    Net of expected profit a target is circular: it moves with the line's own margin, so a line
    priced at it no longer earns the cost of capital. `credit_profit` gives that all the same.
    """
    if credit_profit:
        firm = Firm.of(plan, limit, from_mean=False)
        return allocated(firm, method, METHODS[method](firm, firm.units), tie(firm))
    if method in _OF_THE_RESULT:
        firm = Firm.as_invested(plan, limit)
    else:
        firm = Firm.of(plan, limit, from_mean=True)
    firm = _with_catastrophes_on_lines(firm)
    total = plan.capital / firm.activities.unit
    if keys_of(plan.company).targets.capital == "required":
        total = Firm.of(plan, limit, from_mean=True).total
    shares = (METHODS | _OF_THE_RESULT)[method](firm, firm.units).scaled_to(total)
    return allocated(replace(firm, total=total), method, shares, tie(firm))


def _with_catastrophes_on_lines(firm: Firm) -> Firm:
    """A formula's catastrophe charge goes to lines by their covariance with all such losses."""
    position, per_unit = firm.position, np.zeros(firm.activities.width)
    for peril in firm.model.source.catastrophes.values():
        loading = peril.loading(firm.activities)
        per_unit += (loading @ position) @ peril.covariance @ loading
    if (variance := float(per_unit @ position)) <= 0:
        return firm
    return replace(firm, measure=firm.measure.with_catastrophes_on(per_unit / variance))
