import re

import pytest

import planner
from tests.commands import MODELS, run_json
from tests.schedule_p import OWN_RATIOS, square

AUTO, COMP = "lines.Private auto", "lines.Workers compensation"


def two_lines(ratio):
    return [square(1, [ratio] * 6), square(1, OWN_RATIOS, line="wkcomp")]


def edit(folder, pattern, new):
    text, count = re.subn(pattern, new, (folder / "model.yaml").read_text("utf-8"), count=1)
    assert count == 1
    (folder / "model.yaml").write_text(text, "utf-8")


@pytest.mark.slow
def test_calibrating_again_changes_nothing(calibrate):
    first = calibrate(two_lines(0.6), "--set", "capital=90000")
    assert calibrate(two_lines(0.6), again=True) == first


@pytest.mark.slow
def test_without_selections_calibrating_again_is_calibrating_afresh(calibrate):
    calibrate(two_lines(0.6))
    again = calibrate([square(1, [0.7] * 6)], again=True)
    notice = "# This calibration no longer writes beta and skewness. To keep any, state it.\n"
    assert notice in again  # a loss ratio that never varies has neither
    assert again.replace(notice, "") == calibrate([square(1, [0.7] * 6)])


@pytest.mark.slow
def test_what_is_typed_over_added_or_removed_survives_with_its_comments(calibrate, tmp_path):
    calibrate(two_lines(0.6))
    edit(
        tmp_path,
        r"    loss_ratio: 60.0%(.*)",
        r"    # Agreed in May\n    loss_ratio: 0.64\1; see memo",
    )
    edit(tmp_path, r"    max_premium: 12500.*\n", "    division: Personal\n")
    edit(
        tmp_path,
        r"\[Private auto, Workers compensation, .*?\]",
        "[Workers compensation, Private auto, 0.1]",
    )
    edit(
        tmp_path,
        "limits:",
        "reinsurance:\n  QS: {kind: quota_share, lines: Private auto, commission: 20%}\nlimits:",
    )
    for _ in range(2):
        text = calibrate(two_lines(0.7), again=True)
        company = planner.load(tmp_path)
        line, table = company.lines["Private auto"], company.estimates
        assert (line.loss_ratio, line.max_premium, line.division) == (0.64, None, "Personal")
        assert line.reserves == 4200 + 2100 + 700
        assert list(table.loc[f"{AUTO}.loss_ratio", ["value", "indicated"]]) == [0.64, 0.7]
        pair = "correlations.Private auto.Workers compensation"
        assert list(table.index[table.selected]) == [
            f"{AUTO}.loss_ratio",
            f"{AUTO}.max_premium",
            pair,
        ]
        assert re.search(
            r"# Agreed in May\n +loss_ratio: 0.64 +# indicated 70.0% ± 0.0%; see memo\n", text
        )
        assert "QS: {kind: quota_share" in text


@pytest.mark.slow
def test_a_selection_outlives_an_indication_that_happens_to_agree(calibrate, tmp_path):
    calibrate(two_lines(0.6), "--set", f"{AUTO}.loss_ratio=70%")
    for ratio in (0.7, 0.8):
        calibrate(two_lines(ratio), again=True)
    assert planner.load(tmp_path).lines["Private auto"].loss_ratio == 0.7
    edit(tmp_path, "    loss_ratio: 70%", "    loss_ratio: 80%")
    calibrate(two_lines(0.5), again=True)
    assert planner.load(tmp_path).lines["Private auto"].loss_ratio == 0.5


def test_what_follows_from_a_selection_follows_it(calibrate, tmp_path):
    calibrate([square(1, OWN_RATIOS)], "--set", "risk_free=1%", "--set", f"{AUTO}.premium=20000")
    company = planner.load(tmp_path)
    assert [asset.expected_return for asset in company.assets.values()] == [0.01, 0.07]
    assert company.lines["Private auto"].max_premium == 25_000


@pytest.mark.slow
def test_a_removed_line_stays_removed(calibrate, tmp_path):
    calibrate(two_lines(0.6))
    edit(tmp_path, r"  Workers compensation:\n(    .*\n)+", "")
    edit(tmp_path, r"correlations:\n(  - .*\n)+", "")
    for _ in range(2):
        calibrate(two_lines(0.7), again=True)
        assert list(planner.load(tmp_path).lines) == ["Private auto"]


@pytest.mark.slow
def test_a_line_with_selections_outlives_its_data(calibrate, tmp_path):
    calibrate(two_lines(0.6), "--set", f"{COMP}.expense_ratio=30%")
    before = planner.load(tmp_path).lines["Workers compensation"]
    assert "says nothing of Workers" in calibrate([square(1, [0.7] * 6)], again=True)
    assert planner.load(tmp_path).lines["Workers compensation"] == before


@pytest.mark.slow
def test_selections_come_from_a_workbook_with_the_tables_that_it_names(calibrate, tmp_path):
    calibrate(two_lines(0.6), "--set", f"{AUTO}.loss_ratio=64%")
    (tmp_path / "assets.csv").write_text("name,weight,expected_return,volatility\nEquities,1,9%,9%")
    edit(tmp_path, r"assets:\n(  .*\n)+", "assets: assets.csv\n")
    workbook = tmp_path / "last year" / "model.xlsx"
    run_json("convert", tmp_path, "--out", workbook)
    calibrate(two_lines(0.7), "--selections", workbook)
    company = planner.load(tmp_path)
    assert company.estimates.selected.filter(like="lines.").sum() == 1
    assert company.lines["Private auto"].loss_ratio == 0.64
    assert [asset.expected_return for asset in company.assets.values()] == [0.09]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "cause"), [(None, "not written by"), ("Other", "is of Other")])
def test_a_model_that_is_no_earlier_calibration_is_not_replaced(calibrate, tmp_path, name, cause):
    calibrate([square(1, OWN_RATIOS, name=name)]) if name else run_json("init", tmp_path)
    before = (tmp_path / "model.yaml").read_bytes()
    assert cause in calibrate(two_lines(0.6), again=True, status=2)
    assert (tmp_path / "model.yaml").read_bytes() == before
    assert calibrate(two_lines(0.6), "--force", again=True) == calibrate(two_lines(0.6))


def test_an_estimate_of_nothing_is_refused():
    stray = {"lines.Motr.loss_ratio": {"standard_error": "2%"}}
    with pytest.raises(planner.InputError, match="Did you mean Motor"):
        planner.load(MODELS / "textbook", {"estimates": stray})
