"""How far resampling moves a cautious plan, and a plan with no caution that promises as much.

    python benchmarks/caution.py models/schedule-p 75% 90% 99%

The second plan is held back by an adjustment cost on every line, set so that the gains are equal.
A movement is the sum of the decisions' standard deviations over the same draws of the estimates.
"""

import sys

import pandas as pd
from scipy.optimize import brentq

import planner
from planner.planning.workspace import Workspace
from planner.studies.resampling import Resampler


def promised(company):
    plan = planner.optimize(company)
    return plan.expected_profit - plan.today.expected_profit


def with_as_much_gain(cautious):
    """The company with no caution, and the adjustment cost that leaves it the same gain."""

    def at(cost):
        return cautious.with_changes({"gain_confidence": None, "lines.*.adjustment_cost": cost})

    gain = promised(cautious)
    return at(brentq(lambda cost: promised(at(cost)) - gain, 0, 1000, rtol=1e-4))


def movement(company, draws):
    """That of the premiums, over today's total, and that of the asset weights."""
    workspace, resampler = Workspace(company), Resampler(company)
    plans = [workspace.trial(resampler.changes(draw)).plan() for draw in range(draws)]
    plans = [x for x in plans if isinstance(x, planner.Plan)]  # the same draws have none for both
    premiums = pd.DataFrame([x.lines.premium for x in plans])
    weights = pd.DataFrame([x.assets.weight for x in plans])
    return premiums.std().sum() / workspace.plan().today.lines.premium.sum(), weights.std().sum()


if __name__ == "__main__":
    model = planner.load(sys.argv[1])
    errors = model.estimates.standard_error.dropna().filter(regex="loss_ratio$|expected_return$")
    estimates = {address: {"standard_error": error} for address, error in errors.items()}
    for confidence in sys.argv[2:]:
        cautious = model.with_changes({"gain_confidence": confidence, "estimates": estimates})
        own, other = (movement(x, 200) for x in (cautious, with_as_much_gain(cautious)))
        print(
            f"{confidence}: gain {promised(cautious):,.0f}; premiums move {own[0]:.1%} against "
            f"{other[0]:.1%}, and weights {own[1]:.1%} against {other[1]:.1%}"
        )
