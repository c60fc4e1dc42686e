import numpy as np
import pandas as pd
import pytest

import planner
from planner.calibration.dependence import claims_prior, shrunk
from tests.commands import MODELS, run, run_json

YEARS = range(2001, 2007)
PAID_SHARES = [0.4, 0.7, 0.9, 1, 1, 1, 1, 1]
OWN_RATIOS = [0.5, 0.7, 0.6, 0.6, 0.5, 0.7]


def square(code, ratios, name="Mutual", line="ppauto", premium=10_000, drift=0.0):
    """Eight years of development, with each ultimate moving by `drift` of its reserve a year."""
    rows = []
    for year, ratio in zip(YEARS, ratios, strict=True):
        incurred = ultimate = premium * ratio
        for lag, share in enumerate(PAID_SHARES):
            rows.append((code, name, year, year + lag, incurred, share * ultimate, premium, line))
            incurred += drift * (incurred - share * ultimate)
    columns = ["GRCODE", "GRNAME", "AccidentYear", "DevelopmentYear", "IncurLoss", "CumPaidLoss"]
    return pd.DataFrame(rows, columns=[*columns, "EarnedPremNet", "LOB"])


def industry():
    """Five companies with mean loss ratios from 60% to 100%, each as variable as company 1."""
    relative = np.array(OWN_RATIOS) / 0.6
    return [square(10 + k, (0.6 + 0.1 * k) * relative) for k in range(5)]


def returns():
    bills = np.array([0.02, 0.03, 0.04, 0.05, 0.03, 0.04, 0.5])
    stocks = bills + np.array([0.26, -0.14, 0.26, -0.14, 0.26, -0.14, 0.9])
    return pd.DataFrame(
        {"year": [*YEARS, 2007], "tbill": bills, "stocks": stocks, "inflation": 0.1}
    )


@pytest.fixture
def calibrate(tmp_path):
    def calibrate(squares, *options, history=None, save=lambda t: t.to_csv(index=False), status=0):
        (tmp_path / "p.csv").write_text(save(pd.concat(squares)), "utf-8")
        (tmp_path / "r.csv").write_text(save(returns() if history is None else history), "utf-8")
        files = ["--schedule-p", tmp_path / "p.csv", "--returns", tmp_path / "r.csv"]
        arguments = [*files, "--company", 1, "--out", tmp_path, "--force", *options]
        document = run_json("calibrate", *arguments, status=status)
        return document["message"] if status else (tmp_path / "model.yaml").read_text("utf-8")

    return calibrate


def test_a_company_alone_gets_its_own_figures(calibrate, tmp_path):
    calibrate([square(1, OWN_RATIOS)])
    company = planner.load(tmp_path)
    line, stocks = company.lines["Private auto"], company.assets["Equities"]
    assert (line.premium, line.loss_ratio) == (10_000, 0.6)
    assert line.reserves == 7000 * 0.6 + 5000 * 0.3 + 6000 * 0.1
    cv = np.std(OWN_RATIOS, ddof=1) / 0.6 * np.sqrt(1 + 1 / 6)
    assert line.loss_cv == pytest.approx(cv, abs=5e-4)
    assert line.funds_coefficient == pytest.approx((1 - 0.33 - 0.4 * 0.6) / 2)
    assert (company.risk_free, stocks.expected_return) == (0.04, 0.1)
    assert stocks.volatility == pytest.approx(0.2 * np.sqrt(6 / 5), abs=5e-4)
    assert list(company.assets) == ["Cash", "Equities"]


def test_the_reserve_cv_is_the_size_of_one_year_developments(calibrate, tmp_path):
    calibrate([square(1, OWN_RATIOS, drift=0.08)])
    assert planner.load(tmp_path).lines["Private auto"].reserve_cv == 0.08


def test_the_loss_ratio_is_credibility_weighted_with_the_industry(calibrate, tmp_path):
    calibrate([square(1, OWN_RATIOS), *industry()])
    within = np.var(OWN_RATIOS, ddof=1) * (0.8 / 0.6) ** 2
    between = (1.4826 * 0.1) ** 2 - within / 6
    z = between / (between + within / 6)
    found = planner.load(tmp_path).lines["Private auto"].loss_ratio
    assert found == pytest.approx(z * 0.6 + (1 - z) * 0.8, abs=5e-4)


def test_a_tiny_book_without_claims_gets_mostly_the_industrys_ratio(calibrate, tmp_path):
    calibrate([square(1, [0] * 6, premium=100 / 3), *industry()])
    assert planner.load(tmp_path).lines["Private auto"].loss_ratio == pytest.approx(0.9 * 0.8)


def test_nothing_after_the_valuation_year_is_used(calibrate):
    squares = [square(1, OWN_RATIOS, drift=0.05), *industry()]
    known = [table[table.DevelopmentYear <= 2005] for table in squares]
    assert calibrate(squares, "--year", 2005) == calibrate(known, history=returns()[:5])


def test_companies_are_keyed_on_their_code(calibrate):
    squares = [square(1, OWN_RATIOS), square(2, OWN_RATIOS, premium=7)]
    assert "premium: 10000 " in calibrate(squares)
    assert "1 (Mutual) or 2 (Mutual)" in calibrate(squares, "--company", "mutual", status=2)


def test_what_cannot_be_used_is_left_out_and_listed(calibrate, tmp_path):
    auto, closed = square(1, OWN_RATIOS), square(1, OWN_RATIOS, line="wkcomp")
    auto.loc[auto.AccidentYear == 2001, "EarnedPremNet"] = -5
    auto.loc[auto.AccidentYear == 2002, "CumPaidLoss"] = -1
    closed.loc[closed.AccidentYear == 2006, ["EarnedPremNet", "IncurLoss", "CumPaidLoss"]] = 0
    text = calibrate([auto, closed, square(1, OWN_RATIOS, line="medmal", premium=0)])
    notes = " ".join(text.replace("#", "").split())
    assert "2001 (premium is zero or negative); 2002 (claims paid" in notes
    assert "Medical malpractice is left out" in notes
    lines = planner.load(tmp_path).lines
    assert lines["Private auto"].loss_ratio == 0.6
    assert (lines["Workers compensation"].max_premium, lines["Workers compensation"].reserves) == (
        0,
        2100,
    )


def test_a_year_of_wrong_premiums_across_the_database_is_left_out(calibrate, tmp_path):
    squares = [square(code, OWN_RATIOS) for code in range(1, 12)]
    for table in squares:
        table.loc[table.AccidentYear == 2003, "EarnedPremNet"] = 900
    assert "no loss ratio is taken from 2003" in calibrate(squares)
    assert planner.load(tmp_path).lines["Private auto"].loss_ratio == 0.6


@pytest.mark.parametrize(
    "save",
    [
        lambda table: table.to_csv(index=False, sep=";", decimal=","),
        lambda table: "\ufeffAn export\r\n\r\n" + table[::-1].to_csv(lineterminator="\r\n\r\n"),
        lambda table: table.to_csv(index=False, float_format="{:,.2f}".format) + "Source: CAS\n",
        lambda table: (
            table.drop(columns="LOB", errors="ignore")
            .rename(columns={name: f"{name}_B" for name in ("IncurLoss", "CumPaidLoss")})
            .to_csv(index=False)
        ),
    ],
)
def test_files_as_people_save_them_give_the_same_model(calibrate, save):
    squares = [square(1, OWN_RATIOS), *industry()]
    assert calibrate(squares, save=save) == calibrate(squares)


def test_faults_in_the_files_are_placed(calibrate):
    good = square(1, OWN_RATIOS)
    typo = good.astype({"IncurLoss": object})
    typo.loc[3, "IncurLoss"] = "5OOO"
    assert "p.csv:5: IncurLoss is '5OOO'" in calibrate([typo], status=2)
    assert "no column CumPaidLoss" in calibrate([good.drop(columns="CumPaidLoss")], status=2)
    assert "other amounts" in calibrate([good, square(1, [0.1] * 6)], status=2)
    assert "Choose a year from 2001" in calibrate([good], "--year", 1999, status=2)
    assert "Did you mean stocks" in calibrate([good], "--asset", "stoks", status=2)
    in_points = returns().assign(stocks=lambda table: (100 * table.stocks).round())
    assert "r.csv:2: stocks is 28.0" in calibrate([good], history=in_points, status=2)
    assert "one row" in calibrate([good], history=pd.concat([returns()] * 2), status=2)


def test_a_stated_value_replaces_an_assumption_and_its_note(calibrate):
    text = calibrate([square(1, OWN_RATIOS, name="[x]: #1")], "--set", "capital=9000")
    (row,) = (row for row in text.splitlines() if row.startswith("capital"))
    assert row.split() == ["capital:", "9000", "#", "stated", "with", "--set"]


def test_what_follows_from_a_stated_value_follows_it(calibrate, tmp_path):
    changes = ["--set", "risk_free=1%", "--set", "lines.Private auto.premium=20000"]
    calibrate([square(1, OWN_RATIOS)], *changes)
    company = planner.load(tmp_path)
    assert [asset.expected_return for asset in company.assets.values()] == [0.01, 0.07]
    assert company.lines["Private auto"].max_premium == 25_000


def test_claims_on_a_sliver_of_premium_give_no_loss_ratio(calibrate, tmp_path):
    own = square(1, OWN_RATIOS)
    own.loc[own.AccidentYear == 2003, "EarnedPremNet"] = 5
    assert "2003 (claims are over five times" in calibrate([own])
    assert planner.load(tmp_path).lines["Private auto"].loss_ratio == 0.6


def test_a_latest_year_far_from_the_selection_is_pointed_out(calibrate):
    assert "2006 is booked at 90%, far from the 65%" in calibrate([square(1, [0.6] * 5 + [0.9])])
    assert "far from" not in calibrate([square(1, OWN_RATIOS)])


def test_shrunk_correlations_are_valid_whatever_the_data():
    rng = np.random.default_rng(0)
    for _ in range(50):
        history = pd.DataFrame(rng.normal(size=(10, 1)) * rng.choice([-1, 0, 1], 12))
        matrix = shrunk(history.mask(rng.random((10, 12)) < 0.3), claims_prior(6)).to_numpy()
        assert matrix.diagonal() == pytest.approx(1)
        assert np.linalg.eigvalsh(matrix).min() > 0.24
    twins = pd.DataFrame({"a": range(10), "b": range(10)})
    assert shrunk(twins, np.eye(2)).at["a", "b"] == pytest.approx(10 / 30)


def test_the_shipped_model_has_the_databases_premiums_and_reserves(cas_database):
    cells = pd.read_csv(cas_database).query("GRCODE == 5185 and DevelopmentYear == 2007")
    reserves = (cells.IncurredLosses - cells.CumPaidLoss).groupby(cells.LOB).sum()
    lines = planner.load(MODELS / "schedule-p").lines.values()
    assert [line.reserves for line in lines] == list(reserves)
    assert [line.premium for line in lines] == [16846, 44280, 59010, 5413, 41773]


def test_the_shipped_model_is_what_calibrate_writes(cas_database, real_data, tmp_path):
    history = real_data / "returns" / "damodaran_annual_1928_2025.csv"
    files = ["--schedule-p", cas_database, "--returns", history]
    assert run("calibrate", *files, "--company", 5185, "--out", tmp_path).exit_code == 0
    assert (tmp_path / "model.yaml").read_text() == (MODELS / "schedule-p/model.yaml").read_text()


def test_the_cas_layout_and_a_spreadsheet_export_are_read(real_data, tmp_path):
    files = ["--schedule-p", real_data / "schedule_p/medmal_pos.csv", "--company", 669]
    companies = []
    for history in ("as_saved/histretSP.csv", "returns/damodaran_annual_1928_2025.csv"):
        run_json(
            "calibrate", *files, "--returns", real_data / history, "--out", tmp_path, "--force"
        )
        companies.append(planner.load(tmp_path))
    assert list(companies[0].lines) == ["Medical malpractice"]
    for name, asset in companies[0].assets.items():
        assert dict(asset) == pytest.approx(dict(companies[1].assets[name]), abs=1.1e-3)


def test_the_shipped_plan_is_restrained_without_its_bounds_and_takes_no_more_tail_risk():
    plan = planner.optimize(planner.load(MODELS / "schedule-p"))
    assert not plan.constraints.binding.filter(like="_premium").any()
    assert plan.expected_profit > plan.today.expected_profit
    assert plan.risk["tvar"] < 1.005 * plan.today.risk["tvar"]
