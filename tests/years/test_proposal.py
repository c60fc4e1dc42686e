"""Management's own plan by year, and the statements that it gives."""

import pandas as pd
import pytest
import yaml

import planner
from tests.commands import MODELS, run, run_json
from tests.together.checks import close
from tests.years import checks

MODEL = {
    "capital": 100,
    "cost_of_capital": 0.1,
    "tax_rate": 0.25,
    "horizon": {"years": 3, "dividend_share": 0.5},
    "lines": {
        "Motor": {"premium": 100, "max_premium": 200, "loss_ratio": 0.6, "loss_cv": 0.1}
        | {"expense_ratio": 0.3, "funds_coefficient": 0, "payout": [0.5, 0.5], "reserves": 30}
        | {"reserve_cv": 0.1, "loss_trends": [0.05]}
    },
    "assets": {"Cash": {"expected_return": 0.04, "volatility": 0}},
    "limits": {"ruin_probability": 0.005},
}
ROWS = {
    "Motor premium": [110, 121, None],
    "Motor yearly rate change": ["10%", "0%", "0%"],
    "dividend": [0, 5, 7],
}
TABLE = """Decision,{},{},{}
Motor premium,110,121,
Motor yearly rate change,10%,0%,0%
dividend,0,5,7
"""


def statements(plan):
    return pd.DataFrame([year.statement for year in plan.horizon.years])


def followed(proposal):
    return planner.evaluate(planner.Company(**MODEL, proposal=proposal), proposal=True)


def test_managements_plan_by_hand():
    found = statements(plan := followed(ROWS))
    claims = [0.6 * 100, 0.6 * 1.05 * 110, 0.6 * 1.05 * 110]
    reserves, capital = [30, claims[0] / 2, claims[1] / 2], 100
    for year, (premium, dividend) in enumerate(zip([110, 121, 121], [0, 5, 7], strict=True)):
        capital -= dividend
        profit = 0.7 * premium - claims[year] + 0.04 * (capital + reserves[year])
        capital += 0.75 * profit
        expected = {"gross_premium": premium, "net_claims": claims[year], "tax": profit / 4}
        expected |= {"opening_reserves": reserves[year], "closing_capital": capital}
        expected |= {"claims_paid": reserves[year] + claims[year] / 2}
        expected |= {"combined_ratio": claims[year] / premium + 0.3}
        assert found.loc[year, list(expected)].to_dict() == close(expected)
    checks.check_statements(plan)


@pytest.mark.parametrize(
    "years",
    [
        (1, 2, 3),
        ("Year 1", "year 2", "YEAR 3"),
        (2027, 2028, 2029),
        ("FY2027", "FY2028", "FY2029"),
        ("2027F", "2028 P", "2029/30"),
    ],
)
def test_a_table_with_the_years_across_is_the_same_plan(tmp_path, years):
    (tmp_path / "plan.csv").write_text(TABLE.format(*years))
    (tmp_path / "model.yaml").write_text(yaml.safe_dump(MODEL | {"proposal": "plan.csv"}))
    found = planner.evaluate(planner.load(tmp_path), proposal=True)
    pd.testing.assert_frame_equal(statements(found), statements(followed(ROWS)))


def test_a_workbook_keeps_the_horizon_and_the_proposal(tmp_path):
    changes = {
        2: {"add": {"lines.Motor.loss_ratio": "2%"}, "set": {"limits.ruin_probability": "1%"}}
    }
    model = MODEL | {"proposal": ROWS, "horizon": MODEL["horizon"] | {"changes": changes}}
    (source := tmp_path / "model.yaml").write_text(yaml.safe_dump(model))
    assert run("convert", source, "--out", tmp_path / "a.xlsx").exit_code == 0
    assert run("convert", tmp_path / "a.xlsx", "--out", tmp_path / "b.yaml").exit_code == 0
    expected = run_json("plan", source)["horizon"]
    second = expected["years"][1]["statement"]
    assert second["net_claims"] / second["gross_premium"] == close(0.62 * 1.05)
    for name in ("a.xlsx", "b.yaml"):
        assert run_json("plan", tmp_path / name)["horizon"] == expected


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ({"Motr premium": [1]}, "Motor premium"),
        ({"Motor rate change": ["1%"]}, "yearly_rate_change"),
        ({"Motor premium": [1, 2, 3, 4]}, "is past the last year"),
        ({"Motor premium": [1], "lines.Motor.premium": [2]}, "is stated twice"),
        ({"Motor premium": [-1]}, "proposal.Motor premium.year_1"),
        ({"Cash weight": [None, "90%"]}, "weights for year 2 that add up to 90%"),
    ],
)
def test_a_faulty_proposal_is_named(rows, words):
    with pytest.raises(planner.InputError, match=words):
        followed(rows)


def test_a_sliced_layers_share_is_that_of_its_slices():
    small = {"scenarios.count": 2000, "horizon.years": 2, "lines.*.payout": [0.5, 0.5]}
    company = planner.load(MODELS / "coastal", small)
    slices = [x for x in planner.evaluate(company).reinsurance.index if x.startswith("Cat layer")]
    rows = {"Cat layer share": ["90%", 0], f"{slices[0]} share": [None, "40%"]}
    years = planner.evaluate(company.with_changes({"proposal": rows}), proposal=True).horizon.years
    assert years[0].reinsurance.share[slices].tolist() == close([0.9] * len(slices))
    assert years[1].reinsurance.share[slices].tolist() == close([0.4] + [0] * len(slices[1:]))


def test_leaving_and_entering_are_paid_for_in_their_years():
    costs = {"lines.Motor.optional": True, "lines.Motor.exit_cost": 7, "lines.Motor.entry_cost": 4}
    company = planner.Company(**MODEL, proposal={"Motor premium": [100, 0, 10]}).with_changes(costs)
    found = statements(planner.evaluate(company, proposal=True))
    assert found.net_expenses.tolist() == close([30, 7, 3 + 4])


def test_selling_more_than_the_demand_curve_offers_is_warned_of():
    company = planner.Company(**MODEL, proposal=ROWS).with_changes({"lines.Motor.elasticity": 5})
    assert any("Motor (by up to 120%)" in x for x in planner.optimize(company).warnings)


def test_a_split_shares_out_the_proposal():
    parts = {"A": {"share": 0.25, "loss_cv": 0.1}, "B": {"share": 0.75, "loss_cv": 0.1}}
    split = planner.split_line(planner.Company(**MODEL, proposal=ROWS), "Motor", parts)
    found = statements(planner.evaluate(split, proposal=True))
    pd.testing.assert_frame_equal(found, statements(followed(ROWS)), rtol=1e-6)


def test_a_breach_is_laid_to_its_year():
    plan = followed({"dividend": [0, 0, 115]})
    assert plan.breaks == ("limits.ruin_probability",)
    assert [bool(year.breaks) for year in plan.horizon.years] == [False, False, True]


def test_limits_on_growth_and_the_combined_ratio_hold_in_every_year():
    capped = planner.optimize(
        planner.Company(**MODEL).with_changes({"lines.Motor.max_growth": 0.1})
    )
    assert statements(capped).gross_premium.tolist() == close([110, 121, 133.1])
    fixed = {"lines.Motor.fixed_expenses": 10, "lines.Motor.loss_ratio": 0.8}
    floor = planner.Company(**MODEL).with_changes(fixed | {"limits.combined_ratio": "124%"})
    assert statements(planner.optimize(floor)).gross_premium.tolist() == close(
        [10 / 0.14, 100, 100]
    )
