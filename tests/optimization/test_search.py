"""The search where a model is not convex, against exact programs and second solves."""

import runpy

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, sparse

import planner
from planner.planning.plan import notes_of
from planner.planning.workspace import Workspace
from tests.commands import ROOT
from tests.companies import line, simple, with_rival_treaties

# By its path, since an installed library may have a package named benchmarks.
FAMILY = runpy.run_path(str(ROOT / "benchmarks" / "realistic.py"))
VARIANTS, realistic = FAMILY["VARIANTS"], FAMILY["realistic"]
RUIN = "limits.ruin_probability"


class StopLoss:
    """Two lines, cash and equities on a small table, with a stop loss that is fixed in money."""

    def __init__(self, seed, count=400):
        rng = np.random.default_rng(seed)
        self.motor, self.home = rng.lognormal(np.log([0.68, 0.5]), [0.12, 0.45], (count, 2)).T
        self.equities = rng.normal(0.08, 0.17, count)
        self.chances = rng.uniform(0.5, 1.5, count) if seed % 2 else np.ones(count)
        self.chances /= self.chances.sum()
        self.capital, self.retention, self.limit = rng.uniform(15, 30), rng.uniform(45, 60), 100.0
        self.price = rng.uniform(0.8, 1.4) * self.chances @ self.recovered(120) * 70 / 120 + 1

    def recovered(self, home):
        return np.clip(home * self.home - self.retention, 0, self.limit)

    def company(self, ruin):
        table = {"Motor": self.motor, "Home": self.home, "Equities": self.equities}
        keys = {"expense_ratio": 0.3, "funds_coefficient": 0}
        layer = {"retention": self.retention, "limit": self.limit, "price": self.price}
        return planner.Company(
            capital=self.capital,
            risk_model="scenarios",
            scenarios={"table": pd.DataFrame(table | {"probability": self.chances})},
            lines={
                "Motor": keys | {"premium": 100, "min_premium": 30, "max_premium": 200},
                "Home": keys | {"premium": 70, "min_premium": 20, "max_premium": 120},
            },
            assets={
                "Cash": {"weight": 0.8, "expected_return": 0.03, "volatility": 0},
                "Equities": {"weight": 0.2, "max_weight": 0.5},
            },
            reinsurance={"Stop loss": layer | {"kind": "aggregate", "lines": "Home"}},
            limits={"ruin_probability": ruin},
        )

    def results(self, home):
        """Each year's result: what is fixed, and per unit of motor, equities and the share."""
        layer = self.recovered(home) - self.price * home / 70
        rates = np.column_stack([0.7 - self.motor, self.equities - 0.03, layer])
        return home * (0.7 - self.home) + 0.03 * self.capital, rates

    def best_at(self, home, ruin):
        """The mixed-integer optimum at one home premium, with a binary for each ruined year."""
        fixed, rates = self.results(home)
        least, most = np.array([30, 0, 0]), np.array([200, 0.5 * self.capital, 1])
        worst = self.capital + fixed + np.minimum(rates * least, rates * most).sum(axis=1)
        at = np.flatnonzero(worst < 0)
        solvent = sparse.hstack([rates[at], sparse.diags(-worst[at])])
        found = optimize.milp(
            np.pad(-self.chances @ rates, (0, len(at))),
            integrality=np.pad(np.ones(len(at)), (3, 0)),
            bounds=(np.pad(least, (0, len(at))), np.append(most, np.ones(len(at)))),
            constraints=[
                optimize.LinearConstraint(solvent, lb=-self.capital - fixed[at]),
                optimize.LinearConstraint(np.pad(self.chances[at], (3, 0)), ub=ruin + 1e-9),
            ],
        )
        return self.chances @ fixed - found.fun if found.success else -np.inf

    def best(self, ruin):
        return max(self.best_at(home, ruin) for home in np.linspace(20, 120, 21))


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", [*range(8), 10])
def test_a_small_case_is_within_sampling_error_of_the_mixed_integer_optimum(seed):
    case, ruin = StopLoss(seed), 0.025
    plan = planner.optimize(case.company(ruin))
    fixed, rates = case.results(plan.lines.premium["Home"])
    sizes = plan.lines.premium["Motor"], plan.assets.amount["Equities"], *plan.reinsurance.share
    results = fixed + rates @ sizes
    assert plan.objective == pytest.approx(case.chances @ results, rel=1e-9)
    assert case.chances[results < -case.capital - 1e-7].sum() <= ruin + 1e-12
    standard_error = np.sqrt(ruin * (1 - ruin) * (case.chances**2).sum())
    assert plan.objective >= case.best(ruin - standard_error) - 1e-6
    assert plan.constraints.binding[RUIN] and not plan.ledger.empty


def test_it_finds_a_layer_that_pays_for_itself_only_once_its_line_has_grown():
    claims = np.tile([0.5, 0.5, 0.5, 1.3], 25)
    layer = {"kind": "aggregate", "lines": "Home", "retention": 150, "limit": 500, "price": 3}
    keys = {"expense_ratio": 0.31, "funds_coefficient": 0, "min_premium": 50, "max_premium": 300}
    stated = simple(
        capital=1000,
        lines={"Home": keys | {"premium": 60}},
        reinsurance={"Layer": layer},
        risk_model="scenarios",
        scenarios={"table": pd.DataFrame({"Home": claims})},
    )
    plan = planner.optimize(planner.Company(**stated))
    # The line loses 1%. At 300 the layer costs 15, and pays 240 in one year out of four.
    assert plan.objective == pytest.approx(30 - 3 - 15 + 60)


WRITTEN = dict.fromkeys(["Motor", "Property", "Liability", "Cyber"], 0.15)
CHARGES = {"R2": {"Equities": 0.15}, "R4": {"Liability reserves": 0.2}, "R5": WRITTEN}
RBC = {"coverage": 2, "charges": {name: {"factors": x} for name, x in CHARGES.items()}}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "capital", "changes"),
    [
        (12, 0.5, {"limits.rbc": RBC, RUIN: 0.02}),
        (24, 0.5, {"limits.rbc": RBC, RUIN: 0.02}),
        (4, 0.62, {"limits.tvar": {"level": 0.975}}),
    ],
)
def test_forbidding_one_of_several_rival_treaties_gains_nothing(seed, capital, changes):
    company = planner.Company(**with_rival_treaties(seed, capital=capital)).with_changes(changes)
    best = planner.optimize(company).objective
    for name in ("Share", "Layer", "Stop loss"):
        without = planner.optimize(company.with_changes({f"reinsurance.{name}.max_share": 0}))
        assert without.objective < 1.001 * best, name


@pytest.mark.slow
def test_a_treaty_that_stops_short_for_its_own_reasons_makes_no_limit_bind():
    """The layer takes ever more from the stop loss, which is net of it and is underpriced."""
    stated = with_rival_treaties(0, count=20_000, capital=1)
    for name in ("Motor", "Property", "Liability"):
        stated["lines"][name]["max_premium"] = 1.6 * stated["lines"][name]["premium"]
    stated["reinsurance"]["Layer"]["price"] /= 1.3
    stated["reinsurance"]["Stop loss"]["price"] /= 3
    plan = planner.optimize(planner.Company(**stated))
    ruin = plan.constraints.loc[RUIN]
    assert 0 < plan.reinsurance.share["Layer"] < 1 and ruin.value < ruin.limit / 10
    assert (ruin.binding, ruin.shadow_price) == (False, 0)
    assert plan.ledger.loc["Layer"].abs().max() < 1e-6


def two_lines(**changes):
    keys = {"distribution": "lognormal", "min_premium": 20, "max_premium": 400}
    lines = {
        "Motor": line(loss_cv=0.15, **keys),
        "Home": line(loss_ratio=0.58, loss_cv=0.4, **keys),
    }
    stated = simple(lines=lines, risk_model="scenarios", scenarios={"count": 20_000, "seed": 0})
    return planner.Company(**stated).with_changes(changes)


def test_the_bound_is_the_optimum_without_the_ruin_limit():
    company = two_lines(**{"limits.tvar": {"level": 0.99, "coverage": 0.9}})
    plan, free = map(planner.optimize, (company, company.with_changes({RUIN: None})))
    assert (plan.status, free.status, free.bound) == ("feasible", "optimal", None)
    assert plan.objective < plan.bound == pytest.approx(free.objective, rel=1e-9)
    (note,) = notes_of(plan, "bound")
    stated = float(note.text.split("more than ")[1].split("%")[0])
    assert 0 <= stated - 100 * (free.objective / plan.objective - 1) < 0.01


def test_only_a_price_that_is_an_estimate_has_a_standard_error():
    plan = planner.optimize(two_lines())
    assert plan.constraints.standard_error[RUIN] > 0 < plan.capital_price_standard_error
    exact = planner.optimize(two_lines(**{RUIN: None, "limits.epd_ratio": 0.001}))
    assert (
        exact.constraints.standard_error.isna().all() and exact.capital_price_standard_error is None
    )


@pytest.mark.slow
def test_a_standard_error_is_the_spread_of_the_price_over_other_scenarios():
    plans = [planner.optimize(two_lines(**{"scenarios.seed": seed})) for seed in range(40)]
    rows = pd.DataFrame([plan.constraints.loc[RUIN] for plan in plans])
    capital = pd.DataFrame(
        [(plan.capital_price, plan.capital_price_standard_error) for plan in plans]
    )
    # A spread from 40 sets is itself good to 11%.
    for prices, errors in ((rows.shadow_price, rows.standard_error), (capital[0], capital[1])):
        assert np.sqrt((errors**2).mean()) == pytest.approx(prices.std(), rel=0.35)


@pytest.mark.slow
def test_the_ruin_limits_price_agrees_with_planning_again():
    company = planner.Company(**realistic(1)).with_changes(VARIANTS["ruin binding"])
    workspace = Workspace(company)
    row = workspace.plan().constraints.loc[RUIN]
    low, high = (workspace.plan({RUIN: x * row.limit}).objective for x in (0.8, 1.2))
    assert row.standard_error < 0.2 * row.shadow_price
    slope = (high - low) / (0.4 * row.limit)
    assert row.shadow_price == pytest.approx(slope, abs=2 * row.standard_error)


def test_a_trial_can_hold_the_yes_no_decisions():
    lines = {
        "Motor": line(max_premium=150),
        "New": line(premium=0, optional=True, fixed_expenses=9),
    }
    lines["New"] |= {"min_premium": 10, "max_premium": 50}
    workspace = Workspace(planner.Company(**simple(capital=1000, lines=lines)))
    better = {"lines.New.loss_ratio": 0.3}
    held, free = (workspace.trial(better, holds).plan() for holds in (True, False))
    assert (held.lines.premium["New"], free.lines.premium["New"]) == (0, 50)
    assert (held.status, free.status) == ("feasible", "optimal")
    assert notes_of(held, "held_decisions")


def test_a_frontier_stops_while_enough_scenarios_decide_it():
    company = two_lines(**{RUIN: 0.02})
    safest = planner.frontier(company, 3, workers=1).points[0]
    assert safest.constraints.limit[RUIN] == pytest.approx(100 / 20_000, rel=0.02)


@pytest.mark.slow
def test_a_frontier_with_the_assets_held_is_priced_at_every_point():
    company = planner.Company(**realistic(0)).with_changes(VARIANTS["ruin binding"])
    frontier = planner.frontier(company, 3, free="lines", workers=1)
    assert not any(plan.ledger.empty for plan in frontier.points)
    assert frontier.table.objective.diff().min() > 0
