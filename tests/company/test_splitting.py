import numpy as np
import pytest

import planner
from planner.company.company import stated_of
from tests.commands import MODELS, RELEASED_COASTAL, run, run_json
from tests.companies import priced_company

NAMES = ("New 1", "New 2", "New 3")


def parts(cv):
    figures = zip(NAMES, [0.5, 0.3, 0.2], [1.1, 1.3, 1.6], strict=True)
    return {name: {"share": share, "loss_cv": cv * factor} for name, share, factor in figures}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("risk_model", ["normal", "lognormal"])
@pytest.mark.parametrize("seed", range(5))
def test_parts_add_up_to_the_line_and_leave_all_others_unchanged(seed, risk_model):
    company = planner.Company(**priced_company(seed, risk_model))
    split = planner.split_line(company, "line 0", parts(company.lines["Line 0"].loss_cv))
    for method in ("covariance", "euler", "myers_read"):
        before, after = (
            planner.allocate(planner.evaluate(x), method).allocation for x in (company, split)
        )
        merged = after.rename(dict.fromkeys(NAMES, "Line 0")).groupby(level=0).sum()
        assert merged.to_dict() == pytest.approx(before.to_dict(), abs=1e-7)


def test_a_covariance_follows_from_three_variances():
    assert planner.implied_covariance(4, 9, 19) == 3
    with pytest.raises(planner.InputError, match="fit no two parts"):
        planner.implied_covariance(4, 9, 26)


@pytest.mark.slow
def test_the_command_writes_a_model_whose_catastrophes_are_shared_out(tmp_path):
    normal = ["--set", "risk_model=normal", "--set", "scenarios.count=50"]
    normal += ["--set", "reinsurance=null"]
    options = ["--part", "No=25%:20%", "--part", "2024=75%:15%", "--out", tmp_path / "new.yaml"]
    written = run_json("split", RELEASED_COASTAL, "Homeowners", *options, *normal)
    # 0.14² = 0.05² + 0.1125² + 2 × correlation × 0.05 × 0.1125
    assert written["correlation"] == pytest.approx(0.395)
    before, after = (
        run_json("evaluate", RELEASED_COASTAL, *normal),
        run_json("evaluate", written["file"]),
    )
    assert list(after["lines"])[:2] == ["No", "2024"]
    assert after["risk"] == pytest.approx(before["risk"])
    assert after["expected_profit"] == pytest.approx(before["expected_profit"])


@pytest.mark.parametrize(
    ("written", "message"),
    [
        (["A=50%:10%", "B=50%:10%"], "from 0% to 10%, but Motor's is 12%"),
        (["A=50%:15%", "B=40%:15%"], "add up to 90%"),
        (["A=50%:15%", "Property=50%:15%"], "name of another line"),
        (["A=50%:15%", "B=50%:15"], "parts.B.loss_cv is 15, which means 1,500%"),
        (["A=50%"], "NAME=SHARE:CV"),
    ],
)
def test_parts_that_cannot_make_up_the_line_are_refused(written, message, tmp_path):
    options = [item for part in written for item in ("--part", part)]
    result = run("split", MODELS / "textbook", "Motor", *options, "--out", tmp_path / "new.yaml")
    assert (result.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in result.stderr


def test_a_layer_goes_on_covering_the_parts_and_a_quota_share_is_refused():
    company = planner.load(RELEASED_COASTAL, {"scenarios.count": 5000})
    split = planner.split_line(company, "Commercial property", parts(0.25))
    before, after = (planner.evaluate(x).reinsurance for x in (company, split))
    assert after.expected_recoveries["Cat layer"] == pytest.approx(
        before.expected_recoveries["Cat layer"]
    )
    with pytest.raises(planner.InputError, match="quota share of all of Homeowners"):
        planner.split_line(company, "Homeowners", parts(0.14))


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(("model", "line"), [("textbook", "Motor"), ("schedule-p", "Private auto")])
def test_the_parts_take_the_lines_stresses_and_errors(model, line):
    stress = {"add": {f"lines.{line}.loss_ratio": "4%"}, "shocks": {line: "2%"}}
    stress["set"] = {f"correlations.Equities.{line}": -0.1, f"lines.{line}.fixed_expenses": 3}
    stress["set"][f"lines.{line}.loss_cv"] = "250%"
    company = planner.load(MODELS / model, {"stresses": {"Own": stress}})
    split = planner.split_line(company, line, parts(company.lines[line].loss_cv))

    def stressed_today(each):
        changes = stated_of(each)["stresses"]["Own"]["set"]
        return planner.evaluate(each.with_changes(changes))

    before, after = map(stressed_today, (company, split))
    assert after.risk == pytest.approx(before.risk)
    error = company.estimates.standard_error[f"lines.{line}.loss_ratio"]
    varied = planner.stability(split, 2, workers=1).varied
    errors = [
        varied.standard_error[f"lines.{x}.loss_ratio"] * split.lines[x].premium for x in NAMES
    ]
    together = np.sqrt(errors @ split.correlations.loc[NAMES, NAMES].to_numpy() @ errors)
    assert together == pytest.approx(error * company.lines[line].premium)
