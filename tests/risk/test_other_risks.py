"""Risks without premium, against sums over the scenarios and a program written here."""

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import planner
from tests.checks import check_prices
from tests.commands import run, run_json

LINES = {
    "Motor": {"premium": 150, "max_premium": 400, "expense_ratio": 0.25, "funds_coefficient": 1},
    "Home": {"premium": 80, "max_premium": 400, "expense_ratio": 0.3, "funds_coefficient": 0.5},
}
COMMON = {
    "capital": 100,
    "risk_free": 0.03,
    "cost_of_capital": 0.1,
    "tax_rate": 0.2,
    "assets": {"Cash": {"weight": 1, "expected_return": 0.03, "volatility": 0}},
}
NORMAL = COMMON | {
    "lines": {
        "Motor": LINES["Motor"] | {"loss_ratio": 0.7, "loss_cv": 0.15},
        "Home": LINES["Home"] | {"loss_ratio": 0.6, "loss_cv": 0.4},
    },
    "other_risks": {
        "Operational": {"expected_loss": 3, "standard_deviation": 12},
        "Credit": {"expected_loss": 0, "standard_deviation": 8},
    },
    "correlations": [["Credit", "Home", 0.4]],
    "limits": {"ruin_probability": 0.005},
}


def export(count=4000):
    rng = np.random.default_rng(5)
    home = 48 * rng.lognormal(-0.1, 0.45, count)
    return pd.DataFrame(
        {
            "Motor": 105 * rng.lognormal(0, 0.12, count),
            "Home": home,
            "Operational": rng.lognormal(0, 1.3, count),
            "Credit": 0.2 * (home - 70).clip(0),
        }
    )


def on_table(table, **changes):
    stated = COMMON | {
        "lines": LINES,
        "other_risks": {"Operational": {}, "Credit": None},
        "risk_model": "scenarios",
        "scenarios": {"table": table, "losses": "amounts"},
        "limits": {"tvar": {"level": 0.99}},
    }
    return planner.Company(**stated | changes)


def test_each_risk_takes_its_co_tvar_and_has_no_combined_ratio():
    table = export()
    targets = planner.targets(planner.evaluate(on_table(table)))
    beyond_mean = table.loc[table.sum(axis=1).nlargest(40).index].mean() - table.mean()
    capital = pd.concat([targets.lines.capital, targets.other_risks.capital])
    assert capital.to_dict() == pytest.approx((100 * beyond_mean / beyond_mean.sum()).to_dict())
    assert list(targets.lines.index) == ["Motor", "Home"]
    income = 0.8 * (0.03 * targets.other_risks.capital - table.mean()[["Operational", "Credit"]])
    assert targets.other_risks.income.to_dict() == pytest.approx(income.to_dict())


@pytest.mark.parametrize("investments", ["own", "lines"])
def test_the_accounts_add_up_and_the_targets_give_the_promised_return(investments):
    bonds = {"Cash": {"weight": 1, "expected_return": 0.045, "volatility": 0.04}}
    stated = NORMAL | {"assets": bonds, "targets": {"investments": investments}}
    targets = planner.targets(planner.evaluate(company := planner.Company(**stated)))
    for key in ("capital", "income", "eva"):
        parts = targets.lines[key].sum() + targets.other_risks[key].sum()
        parts += targets.investments[key] + targets.corporate[key]
        assert parts == pytest.approx(targets.company[key])
    needs = {f"lines.{name}.rate_change": x for name, x in targets.lines.rate_need.items()}
    repriced = planner.evaluate(company.with_changes(needs))
    assert repriced.raroc == pytest.approx(targets.company["raroc_at_target"])
    assert targets.at_target["other_risks"] < 0


def test_the_normal_plan_is_that_of_a_direct_cone_program():
    motor, home = cp.Variable(nonneg=True), cp.Variable(nonneg=True)
    profit = 0.05 * motor + 0.1 * home + 0.03 * (100 + motor + 0.5 * home) - 3
    parts = [0.105 * motor, 0.24 * home + 0.4 * 8, 8 * np.sqrt(1 - 0.4**2), 12]
    safe = stats.norm.isf(0.005) * cp.norm(cp.hstack(parts)) <= 100 + profit
    best = cp.Problem(cp.Maximize(profit), [safe, motor <= 400, home <= 400]).solve("CLARABEL")
    plan = planner.optimize(planner.Company(**NORMAL))
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(best, rel=1e-7)
    assert plan.statement[["other_losses", "run_off"]].tolist() == pytest.approx([3, 0])
    assert any("stay as they are stated" in x for x in plan.warnings)
    check_prices(plan)


def test_every_method_accounts_for_all_of_the_capital():
    compared = planner.compare_allocations(planner.evaluate(on_table(export())))
    for name, each in compared.methods.items():
        assert each.allocation.sum() + each.unallocated == pytest.approx(compared.total), name
        assert (each.allocation["Operational"] > 0) == (name != "equal_epd"), name
    worst = export().Operational.nlargest(40).mean()
    assert compared.stand_alone["Operational"] == pytest.approx(worst / 1.03)


def test_a_simulated_risk_has_its_stated_distribution():
    risks = {"Fraud": {"expected_loss": 4, "standard_deviation": 6, "distribution": "gamma"}}
    calm = {name: x | {"loss_cv": 0} for name, x in NORMAL["lines"].items()}
    stated = NORMAL | {"lines": calm, "other_risks": risks, "correlations": []}
    stated |= {"risk_model": "scenarios", "scenarios": {"count": 100_000}}
    plan = planner.evaluate(planner.Company(**stated | {"limits": {"var": {"level": 0.99}}}))
    quantile = stats.gamma(16 / 36, scale=9).ppf(0.99)
    assert plan.risk["var"] + plan.expected_profit == pytest.approx(quantile - 4, rel=0.03)


def test_the_losses_stay_in_money_in_every_year_whatever_the_capital():
    stated = NORMAL | {"objective": "eva", "horizon": {"years": 3}}
    stated["horizon"]["changes"] = {3: {"set": {"other_risks.Operational.expected_loss": 5}}}
    plan = planner.optimize(planner.Company(**stated))
    assert [x.statement["other_losses"] for x in plan.horizon.years] == pytest.approx([3, 3, 5])
    for year in plan.horizon.years:
        motor, home = year.lines.premium[["Motor", "Home"]]
        variance = (0.105 * motor) ** 2 + (0.24 * home) ** 2 + 12**2 + 8**2 + 0.8 * 8 * 0.24 * home
        assert year.risk["sd"] == pytest.approx(np.sqrt(variance))
        assert planner.allocate(year).allocation["Operational"] > 0


@pytest.mark.parametrize(
    ("factor", "cause"),
    [(1000, "more than capital, premiums"), (-1, "is a gain in every scenario")],
)
def test_a_column_in_another_unit_or_sign_is_refused(factor, cause):
    table = export()
    with pytest.raises(planner.InputError, match=cause):
        on_table(table.assign(Operational=factor * table.Operational))


def test_a_stated_risk_in_another_unit_is_refused():
    with pytest.raises(planner.InputError, match="expected_loss is 3,000, which is more than"):
        planner.Company(**NORMAL).with_changes({"other_risks.Operational.expected_loss": 3000})


def test_a_stress_adds_to_a_column_by_scaling_it():
    table, stress = export(), {"add": {"other_risks.Operational.expected_loss": 5}}
    result = planner.stress(on_table(table, stresses={"Fraud": stress}), workers=1)
    table["Operational"] *= 1 + 5 / table.Operational.mean()
    table[["Motor", "Home"]] *= result.plan.lines.premium / [150, 80]
    held = result.held["Fraud"]
    assert held.expected_profit == pytest.approx(result.plan.expected_profit - 5)
    assert held.risk["sd"] == pytest.approx(table.sum(axis=1).std(ddof=0))


def test_a_risk_without_its_column_or_its_moments_is_refused():
    with pytest.raises(planner.InputError, match="Credit has no column"):
        on_table(export().drop(columns="Credit"))
    with pytest.raises(planner.InputError, match=r"other_risks\.Fraud\.expected_loss is missing"):
        planner.Company(**NORMAL | {"other_risks": {"Fraud": {}}, "correlations": []})


@pytest.mark.slow
def test_a_risk_that_is_only_named_survives_a_workbook(tmp_path):
    run("init", tmp_path / "mine", "--example", "export")
    run("convert", tmp_path / "mine" / "model.yaml", "--out", tmp_path / "mine" / "book.xlsx")
    one, other = (
        run_json("targets", tmp_path / "mine" / x, "--current") for x in ("model.yaml", "book.xlsx")
    )
    assert one["other_risks"]["Operational"]["capital"] > 0
    assert other["other_risks"] == one["other_risks"]


def test_reserve_movements_in_too_small_a_unit_are_warned_of():
    table = export().assign(**{"Motor reserves": np.linspace(-0.01, 0.01, 4000)})
    lines = LINES | {"Motor": LINES["Motor"] | {"reserves": 120}}
    scenarios = {"table": table, "losses": "amounts", "reserves": "movements"}
    warnings = on_table(table, lines=lines, scenarios=scenarios).warnings
    assert any("Motor reserves never move by 0.1%" in x for x in warnings)
