"""Each way back to a result of release 0.1.0 that docs/upgrading.md gives.

The expected figures are that release's own, from the same models without the changes.
"""

import pytest

import planner
from tests.commands import MODELS, ROOT, run_json

pytestmark = pytest.mark.slow
FROZEN = ROOT / "tests" / "released" / "format-1"
HOME = {"premium": 100, "min_premium": 100, "max_premium": 100, "loss_ratio": 0.5}
HOME |= {"loss_cv": 0.1, "expense_ratio": 0.3, "funds_coefficient": 0.5}
CASH = {"weight": 1, "expected_return": 0.03, "volatility": 0}
STORM = {"frequency": 0.25, "severity": {"distribution": "gamma", "mean": 30, "cv": 1}}
TOWER = {"kind": "per_occurrence", "lines": "Home", "retention": 15, "limit": 150, "price": 9}
ON_SCENARIOS = {"risk_model": "scenarios", "scenarios": {"count": 5000}}


def company(**keys):
    stated = {"capital": 90, "risk_free": 0.03, "lines": {"Home": HOME}, "assets": {"Cash": CASH}}
    return planner.Company(**stated | keys)


def targets_of(name, changes, **options):
    plan = planner.optimize(planner.load(FROZEN / name / "model.yaml", changes))
    return planner.targets(plan, **options).lines.target_combined_ratio.tolist()


def textbook_targets(is_as_before):
    return targets_of("textbook", {"targets.credit_profit": True} if is_as_before else {})


def discounted_targets(is_as_before):
    return targets_of("schedule-p", {"targets.credit_profit": True} if is_as_before else {})


def targets_from_the_mean(is_as_before):
    changes = {"targets.capital": "required"} if is_as_before else {}
    return targets_of("schedule-p", changes, from_mean=True)


def rbc(is_as_before):
    charges = {"R0": {"amount": 2}, "R5": {"factors": {"Home": 0.2}}, "R3": {"amount": 5}}
    formula = {"coverage": 3, "charges": charges} | (
        {"operational_risk": 0} if is_as_before else {}
    )
    return [planner.evaluate(company(limits={"rbc": formula})).risk["rbc"]]


def catastrophe_charge(is_as_before):
    held, more = ({"factors": {"Home": 0}}, {"operational_risk": 0}) if is_as_before else ({}, {})
    charges = {"R5": {"factors": {"Home": 0.2}}, "Rcat": {"amount": 15} | held}
    covered = company(
        **ON_SCENARIOS,
        catastrophes={"Wind": STORM | {"lines": {"Home": 1}}},
        reinsurance={"Tower": TOWER | {"share": 1}},
        limits={"rbc": {"coverage": 4, "charges": charges} | more},
    )
    plan = planner.optimize(covered)
    return [plan.expected_profit, plan.risk["rbc"]]


def equity_stress(is_as_before):
    shares = {"weight": 0.1, "min_weight": 0.1, "max_weight": 0.1, "volatility": 0.2}
    assets = {
        "Cash": CASH | {"weight": 0.8},
        "Shares": shares | {"expected_return": 0.07},
        "Small equities": shares | {"expected_return": 0.08},
    }
    stated = {"stresses": {"Fall": {"shocks": {"Shares": -0.3}}}} if is_as_before else {}
    found = planner.stress(company(assets=assets, market="Shares", **stated), workers=1)
    return [found.table.shock.min()]


def closed_line(is_as_before):
    idle = HOME | {"premium": 20, "min_premium": 0, "max_premium": 0, "fixed_expenses": 1}
    idle |= {} if is_as_before else {"optional": True, "exit_cost": 3}
    return [planner.optimize(company(lines={"Home": HOME, "Marine": idle})).expected_profit]


AS_RELEASED = {
    textbook_targets: [1.0304337, 0.990888105, 1.06284506],
    discounted_targets: [1.07669322, 1.06740469, 1.05416997, 1.06374431, 1.06898163],
    targets_from_the_mean: [1.04985892, 1.03907192, 1.04048036, 1.05550693, 1.04251213],
    rbc: [11.3077641],
    catastrophe_charge: [16.7, 12.5],
    equity_stress: [-4.2],
    closed_line: [23.2],
}


def released(figures):
    return pytest.approx(figures, rel=1e-6)


@pytest.mark.parametrize("figures", AS_RELEASED)
def test_a_result_has_changed_and_the_way_back_gives_the_old_one(figures):
    assert figures(is_as_before=False) != released(AS_RELEASED[figures])
    assert figures(is_as_before=True) == released(AS_RELEASED[figures])


def event_risk(folder, **mapping):
    rows = "EventId,Rate,Loss,SD,Exposure\n1,0.1,40,30,400\n2,0.02,100,60,400\n"
    (file := folder / "events.csv").write_text(rows, "utf-8")
    table = {"file": str(file), **mapping} if mapping else str(file)
    changes = {"catastrophes": {"Wind": {"event_loss_table": table, "lines": {"Property": 1}}}}
    return planner.evaluate(planner.load(FROZEN / "textbook/model.yaml", changes)).risk["sd"]


def test_an_event_costs_its_mean_where_its_spread_is_left_unread(tmp_path):
    sd = released(39.4417038)
    assert event_risk(tmp_path) != sd
    assert event_risk(tmp_path, columns={"SD": None, "Exposure": None}) == sd


def calibrated_plan(folder, *changes):
    data = MODELS / "triangles"
    tables = ["--triangles", data / "claims.csv", "--premiums", data / "premiums.csv"]
    options = [word for x in ("risk_free=3%", *changes) for word in ("--set", x)]
    run_json("calibrate", *tables, *options, "--out", folder)
    plan = planner.optimize(planner.load(folder))
    return [plan.expected_profit, plan.raroc, *plan.lines.premium]


def test_selections_give_the_plan_of_the_old_calibration(tmp_path):
    changes = ["gain_confidence=null", "tax_rate=0", "lines.*.adjustment_cost=0.5"]
    changes += ["lines.*.skewness=null", "lines.*.reserve_skewness=null"]
    figures = [8584.87351, 0.0873334029, 71960.0, 40021.0598, 23298.3333]
    assert calibrated_plan(tmp_path / "new") != released(figures)
    assert calibrated_plan(tmp_path / "old", *changes) == released(figures)
