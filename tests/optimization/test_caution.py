"""gain_confidence, against a cone program written here and against second solves."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import planner
from benchmarks.caution import movement, with_as_much_gain
from tests.checks import check_prices, slope
from tests.commands import run, run_json


def stated(seed, confidence=0.75, doubt=1.0, **changes):
    """A normal company whose book meets its limit. `doubt` scales every standard error."""
    rng = np.random.default_rng(seed)
    lines = {
        f"L{k}": {
            "premium": (premium := rng.uniform(40, 90)),
            "min_premium": 0.5 * premium,
            "max_premium": premium * (1 if k == seed % 7 else 1.6),
            "loss_ratio": rng.uniform(0.6, 0.78),
            "loss_cv": rng.uniform(0.08, 0.2),
            "expense_ratio": 0.28,
            "funds_coefficient": rng.uniform(0.3, 1.2),
            "reserves": rng.uniform(20, 80),
            "reserve_cv": 0.08,
            "new_business_penalty": 0.02 * (seed % 2),
        }
        for k in range(4)
    }
    assets = {
        "Cash": {"weight": 0.3, "expected_return": 0.03, "volatility": 0},
        "Bonds": {"weight": 0.6, "expected_return": 0.04, "volatility": 0.04},
        "Shares": {"weight": 0.1, "expected_return": 0.07, "volatility": 0.17},
    }
    errors = {f"lines.{name}.loss_ratio": rng.uniform(0.01, 0.08) for name in lines}
    errors |= {"assets.Bonds.expected_return": 0.008, "assets.Shares.expected_return": 0.02}
    errors |= {"lines.L0.expense_ratio": 0.01}
    return {
        "capital": 100,
        "risk_free": 0.03,
        "lines": lines,
        "assets": assets,
        "correlations": [
            ["L0", "L1", 0.5],
            ["L2", "L3", 0.3],
            ["Bonds", "Shares", 0.2],
            ["L0", "Shares", -0.2],
        ],
        "limits": {"ruin_probability": 0.001},
        "estimates": {key: {"standard_error": doubt * x} for key, x in errors.items()},
        "gain_confidence": confidence,
    } | changes


class Direct:
    """The book as cvxpy expressions, in money."""

    def __init__(self, model, capital):
        self.model, self.capital = model, capital
        self.lines, self.assets = (pd.DataFrame(model[x]).T for x in ("lines", "assets"))
        self.premium = cp.Variable(len(self.lines))
        self.amount = cp.Variable(len(self.assets), nonneg=True)
        names = [*self.lines.index, *self.assets.index]
        matrix = pd.DataFrame(np.eye(len(names)), names, names)
        for a, b, x in model["correlations"]:
            matrix.loc[a, b] = matrix.loc[b, a] = x
        self.root = np.linalg.cholesky(matrix.to_numpy()).T

    def of(self, key):
        return (self.lines if key in self.lines else self.assets)[key].to_numpy(float)

    def invested(self, premium, capital):
        return capital + self.of("funds_coefficient") @ premium + self.of("reserves").sum()

    def today(self):
        invested = self.invested(self.of("premium"), self.model["capital"])
        return self.of("premium"), self.of("weight") * invested

    def profit(self, premium, amount):
        margins = 1 - self.of("loss_ratio") - self.of("expense_ratio")
        penalty = self.of("new_business_penalty") @ cp.pos(premium - self.of("premium"))
        return margins @ premium + self.of("expected_return") @ amount - penalty

    def error(self, scale=1):
        def of(address):
            return self.model["estimates"].get(address, {"standard_error": 0})["standard_error"]

        premium, amount = (
            x - scale * y for x, y in zip((self.premium, self.amount), self.today(), strict=True)
        )
        means = [-of(f"lines.{n}.loss_ratio") * premium[k] for k, n in enumerate(self.lines.index)]
        means += [
            of(f"assets.{n}.expected_return") * amount[k] for k, n in enumerate(self.assets.index)
        ]
        expenses = of("lines.L0.expense_ratio") * premium[:1]
        return cp.norm(cp.hstack([self.root @ cp.hstack(means), expenses]))

    def best(self, charge=0.0, least=None, most=None, rate_of_today=False):
        """The greatest profit less the margin and a charge on capital."""
        claims = cp.multiply(-self.of("loss_ratio") * self.of("loss_cv"), self.premium)
        risks = self.root @ cp.hstack([claims, cp.multiply(self.of("volatility"), self.amount)])
        sd = cp.norm(cp.hstack([risks, self.of("reserves") * self.of("reserve_cv")]))
        profit = self.profit(self.premium, self.amount)
        rows = [
            cp.sum(self.amount) == self.invested(self.premium, self.capital),
            self.premium >= (self.of("min_premium") if least is None else least),
            self.premium <= (self.of("max_premium") if most is None else most),
            stats.norm.isf(self.model["limits"]["ruin_probability"]) * sd <= self.capital + profit,
        ]
        error = self.error(self.capital / self.model["capital"] if rate_of_today else 1)
        margin = stats.norm.ppf(self.model["gain_confidence"]) * error
        program = cp.Problem(cp.Maximize(profit - margin - charge * self.capital), rows)
        return program.solve("CLARABEL", tol_gap_abs=1e-9, tol_gap_rel=1e-9)


def check(plan):
    assert plan.status == "optimal"
    assert plan.ledger.sum(axis=1).abs().max() < 1e-8
    assert "gain_confidence" in plan.ledger


@pytest.mark.slow_after(2)
@pytest.mark.parametrize("seed", range(16))
def test_the_plan_is_that_of_a_direct_cone_program_and_its_prices_those_of_second_solves(seed):
    model = stated(seed, [0.6, 0.75, 0.9, 0.99][seed % 4])
    plan, direct = planner.optimize(planner.Company(**model)), Direct(model, 100)
    check(plan)
    assert plan.objective == pytest.approx(direct.best(), rel=1e-7)
    assert plan.lines.premium.to_numpy() == pytest.approx(direct.premium.value, abs=0.01)
    assert plan.caution["standard_error"] == pytest.approx(direct.error().value, abs=1e-3)
    check_prices(plan)
    by_solve = slope(plan, "gain_confidence", model["gain_confidence"], 1e-5)
    assert plan.caution["shadow_price"] == pytest.approx(by_solve, rel=1e-3, abs=1e-6)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(8))
def test_without_evidence_nothing_changes_and_the_prices_still_hold(seed):
    model = stated(seed, 0.9, doubt=8, capital=130)
    plan = planner.optimize(planner.Company(**model))
    check(plan)
    assert plan.lines.premium.to_dict() == plan.today.lines.premium.to_dict()
    assert plan.assets.weight.to_numpy() == pytest.approx([0.3, 0.6, 0.1], abs=1e-10)
    assert plan.caution["gain"] == pytest.approx(0, abs=1e-9)
    assert plan.objective == pytest.approx(Direct(model, 130).best(), rel=1e-7)
    check_prices(plan)


@pytest.mark.parametrize(("confidence", "moves"), [(0.83, True), (0.85, False)])
def test_a_move_is_made_only_if_its_margin_is_more_than_z_standard_errors(confidence, moves):
    line = {"premium": 100, "max_premium": 150, "loss_ratio": 0.66, "loss_cv": 0.1}
    company = planner.Company(
        capital=100,
        lines={"Motor": line | {"expense_ratio": 0.3, "funds_coefficient": 0}},
        assets={"Cash": {"expected_return": 0.03, "volatility": 0}},
        estimates={"lines.Motor.loss_ratio": {"standard_error": 0.04}},
        gain_confidence=confidence,  # Φ(1) is 84.1%
    )
    plan = planner.optimize(company)
    assert plan.lines.premium["Motor"] == (150 if moves else 100)
    assert plan.caution["gain_without"] == pytest.approx(2)
    assert plan.caution["standard_error_without"] == pytest.approx(2)
    assert plan.caution["cautious_gain"] == pytest.approx(
        2 * moves * (1 - stats.norm.ppf(confidence))
    )


def test_a_bound_that_holds_back_the_only_move_with_evidence_has_its_price():
    model = stated(0, 0.9, doubt=8, capital=130)
    model["lines"]["L0"]["loss_ratio"] = 0.3
    model["estimates"]["lines.L0.loss_ratio"] = {"standard_error": 0.1}
    plan = planner.optimize(planner.Company(**model))
    assert plan.caution["standard_error"] == 0
    assert plan.constraints.shadow_price["lines.L0.max_premium"] > 0.1
    check_prices(plan)


def test_at_even_odds_the_plan_is_the_usual_one():
    plan, usual = (planner.optimize(planner.Company(**stated(1, x))) for x in (0.5, None))
    assert plan.objective == pytest.approx(usual.objective, rel=1e-12)
    assert usual.caution is None
    assert plan.caution["gain"] == pytest.approx(usual.objective - usual.today.objective)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("doubt", [1, 8])
def test_under_eva_capital_is_chosen_with_the_same_caution(doubt):
    model = stated(2, doubt=doubt, objective="eva", cost_of_capital=0.1, tax_rate=0.2)
    plan = planner.optimize(planner.Company(**model))
    check(plan)
    assert plan.objective == pytest.approx(0.8 * Direct(model, cp.Variable()).best(0.125), rel=1e-7)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("doubt", [1, 8])
def test_under_raroc_no_book_has_a_higher_cautious_return(doubt):
    model = stated(2, doubt=doubt, objective="raroc")
    plan = planner.optimize(planner.Company(**model))
    check(plan)
    excess = Direct(model, cp.Variable()).best(plan.objective, rate_of_today=True)
    assert excess == pytest.approx(0, abs=1e-6)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("seed", "doubt"), [(0, 1), (2, 0.3), (4, 2), (6, 8)])
def test_yes_no_decisions_are_the_best_of_all_choices(seed, doubt):
    model = stated(seed, doubt=doubt)
    for line in model["lines"].values():
        line |= {"optional": True, "fixed_expenses": 3}
    plan, direct, found = planner.optimize(planner.Company(**model)), Direct(model, 100), []
    for is_open in (np.arange(16)[:, None] >> np.arange(4)) & 1:
        fixed = 3 * is_open.sum()  # the ruin limit takes them as less capital, and the budget not
        direct.profit = lambda x, y, fixed=fixed: Direct.profit(direct, x, y) - fixed
        ends = (direct.of(key) * is_open for key in ("min_premium", "max_premium"))
        found.append(direct.best(0, *ends))
    check(plan)
    assert plan.objective == pytest.approx(max(found), rel=1e-6)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("doubt", [1, 8])
def test_on_scenarios_the_prices_are_those_of_second_solves(doubt):
    scenarios = {"risk_model": "scenarios", "scenarios": {"count": 4000}}
    model = stated(3, doubt=doubt, limits={"tvar": {"level": 0.98, "coverage": 1.7}}, **scenarios)
    plan = planner.optimize(planner.Company(**model))
    check(plan)
    assert plan.caution["cautious_gain"] >= -1e-9 or plan.today.breaks
    check_prices(plan, 1e-6)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("objective", ["eva", "profit"])
@pytest.mark.parametrize("doubt", [1, 8])
def test_over_several_years_the_prices_are_those_of_second_solves(doubt, objective):
    model = stated(0, doubt=doubt, cost_of_capital=0.1, objective=objective, capital=120)
    for line in model["lines"].values():
        line["payout"] = [0.5, 0.3, 0.2]
    horizon = {"years": 3, "terminal": "none"}
    plan = planner.optimize(planner.Company(**model, horizon=horizon))
    check(plan)
    assert plan.caution["cautious_gain"] >= -1e-9
    for address in plan.constraints.index[plan.constraints.shadow_price.abs() > 1e-6]:
        row = plan.constraints.loc[address]
        step = 1e-5 * (row.limit or 1) * (-1 if ".min_" in address else 1)
        if row.limit or step > 0:
            by_solve = slope(plan, address, float(row.limit), float(step))
            assert row.shadow_price == pytest.approx(by_solve, rel=2e-3), address
    if objective == "profit":
        assert plan.capital_price == pytest.approx(slope(plan, "capital", 120, 1e-3), rel=1e-3)


def one_line(error, confidence, **horizon):
    line = {"premium": 100, "min_premium": 50, "max_premium": 150, "loss_ratio": 0.66}
    return planner.Company(
        capital=100,
        cost_of_capital=0.1,
        tax_rate=0.2,
        lines={"Motor": line | {"loss_cv": 0.1, "expense_ratio": 0.3, "funds_coefficient": 0}},
        assets={"Cash": {"expected_return": 0.07, "volatility": 0}},
        estimates={"lines.Motor.loss_ratio": {"standard_error": error}},
        gain_confidence=confidence,
        horizon={"years": 3} | horizon,
    )


@pytest.mark.parametrize("horizon", [{}, {"terminal": "none"}, {"dividend_share": 0.5}])
def test_over_several_years_an_error_lasts_and_earns_interest_as_the_gain_does(horizon):
    plan = planner.optimize(one_line(0.04, 0.6, **horizon))  # the margin is 4 points too
    assert [x.lines.premium["Motor"] for x in plan.horizon.years] == [150] * 3
    assert plan.caution["standard_error"] == pytest.approx(plan.caution["gain"])


@pytest.mark.parametrize("horizon", [{}, {"terminal": "none"}])
def test_opposite_moves_in_different_years_are_no_way_round_caution(horizon):
    plan = planner.optimize(one_line(0.1, 0.99, **horizon))
    check(plan)
    assert [x.lines.premium["Motor"] for x in plan.horizon.years] == [100] * 3


@pytest.mark.slow
def test_a_sweep_of_the_confidence_tells_profit_from_profit_after_caution():
    errors = "estimates={lines.*.loss_ratio: {standard_error: 9%}}"
    values = "--value", "50%", "--value", "99%", "--points", 2
    shown = run("sweep", "models/textbook", "gain_confidence", *values, "--set", errors).stdout
    assert "profit after caution" in " ".join(shown.split())


@pytest.mark.slow
def test_the_standard_error_is_that_of_the_gain_which_stability_draws():
    company = planner.Company(**stated(1))
    result = planner.stability(company, 300, workers=1)
    spread = (result.gain["high"] - result.gain["low"]) / (2 * stats.norm.ppf(0.95))
    assert spread == pytest.approx(result.plan.caution["standard_error"], rel=0.12)


def test_what_caution_lacks_is_named():
    with pytest.raises(planner.InputError, match="gain_confidence has no standard errors"):
        planner.optimize(planner.Company(**stated(0, estimates=None)))
    company = planner.Company(**stated(0))
    with pytest.raises(planner.InputError, match="measures the gain from today's book"):
        planner.optimize(company.with_changes({"lines.L1.premium": None}))
    unknown = company.with_changes({"estimates.lines.L1.loss_ratio": None})
    assert any("moves L1, whose" in x for x in planner.optimize(unknown).warnings)


def test_the_terminal_shows_what_caution_gives_up():
    options = ["--set", "gain_confidence=75%"]
    options += ["--set", "estimates={lines.*.loss_ratio: {standard_error: 9%}}"]
    model = ("plan", "models/textbook", *options)
    caution, usual = run_json(*model)["caution"], run_json("plan", "models/textbook")
    assert caution["gain_without"] == pytest.approx(
        usual["objective"] - usual["today"]["objective"]
    )
    assert f"gives up {caution['gain_without'] - caution['gain']:.1f}" in run(*model).stdout


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])  # with 0, no adjustment cost holds a plan back as far
def test_resampling_moves_it_less_than_a_plan_with_no_caution_and_the_same_promise(seed):
    cautious = planner.Company(**stated(seed, 0.9))
    own, other = (movement(x, 60) for x in (cautious, with_as_much_gain(cautious)))
    assert sum(own) < sum(other)
