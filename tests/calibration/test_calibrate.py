import numpy as np
import pandas as pd
import pytest

import planner
from planner.calibration.assets import cash_only
from planner.calibration.dependence import claims_prior, shrunk
from planner.calibration.estimates import estimate
from planner.calibration.model_file import calibrated
from planner.calibration.records import Industry
from planner.files.tables.schedule_p import read_schedule_p
from planner.files.tables.source import TableSource
from tests.commands import MODELS, run, run_json
from tests.schedule_p import OWN_RATIOS, industry, returns, square

RECENCY = 0.7 ** np.arange(5, -1, -1) / (0.7 ** np.arange(6)).sum()


@pytest.mark.slow
def test_a_company_alone_gets_its_own_figures(calibrate, tmp_path):
    calibrate([square(1, OWN_RATIOS)])
    company = planner.load(tmp_path)
    line, stocks = company.lines["Private auto"], company.assets["Equities"]
    assert (line.premium, line.loss_ratio) == (10_000, round(RECENCY @ OWN_RATIOS, 3))
    assert line.reserves == 7000 * 0.6 + 5000 * 0.3 + 6000 * 0.1
    cv = np.std(OWN_RATIOS, ddof=1) / (RECENCY @ OWN_RATIOS) * np.sqrt(1 + RECENCY @ RECENCY)
    assert line.loss_cv == pytest.approx(cv, abs=5e-4)
    assert line.funds_coefficient == pytest.approx((0.67 - 0.4 * line.loss_ratio) / 2, abs=1e-3)
    assert line.payout == pytest.approx([0.4, 0.3, 0.2, 0.1])
    unpaid = np.array([7000 * 0.3 + 5000 * 0.2 + 6000 * 0.1, 7000 * 0.2 + 5000 * 0.1, 7000 * 0.1])
    assert line.reserve_payout == pytest.approx(unpaid / unpaid.sum(), abs=1e-3)
    assert (company.risk_free, stocks.expected_return) == (0.04, 0.1)
    assert stocks.volatility == pytest.approx(0.2 * np.sqrt(6 / 5), abs=5e-4)
    assert list(company.assets) == ["Cash", "Equities"]
    errors = company.estimates.standard_error
    luck = np.std(OWN_RATIOS, ddof=1) * np.sqrt(RECENCY @ RECENCY)
    assert errors["lines.Private auto.loss_ratio"] == pytest.approx(luck, abs=5e-4)
    assert errors["assets.Equities.expected_return"] == pytest.approx(0.2 / np.sqrt(5), abs=5e-5)


@pytest.mark.slow
def test_booked_ultimates_that_always_rise_are_developed(calibrate, tmp_path):
    drifting = square(1, [0.6] * 6, drift=0.08)
    calibrate([drifting])
    final = drifting.query("AccidentYear == 2001 and DevelopmentYear == 2006").IncurLoss.item()
    found = planner.load(tmp_path).lines["Private auto"].loss_ratio
    assert found == pytest.approx(final / 10_000, abs=5e-4)


def test_the_loss_ratio_is_credibility_weighted_with_the_industry(calibrate, tmp_path):
    """With equal premiums, the textbook's one-way analysis of variance gives the structure."""
    squares = [square(1, OWN_RATIOS), *industry()]
    calibrate(squares)
    ratios = np.array([table.IncurLoss[::8] / 10_000 for table in squares])
    relative = ratios / ratios.mean(axis=0)
    within = relative.var(axis=1, ddof=1).mean()
    between = relative.mean(axis=1).var(ddof=1) - within / 6
    z = between / (between + within * (RECENCY @ RECENCY))
    levels = ratios.mean(axis=0)  # premiums are level, which is 5 points less growth than usual
    level = (0.2 * levels.mean() + 0.8 * levels[-1]) * np.exp(0.5 * 0.05)
    expected = (z * (relative[0] @ RECENCY) + 1 - z) * level
    found = planner.load(tmp_path).lines["Private auto"].loss_ratio
    assert 0.5 < z < 0.95
    assert found == pytest.approx(expected, abs=5e-4)


def test_a_tiny_book_without_claims_gets_mostly_the_industrys_ratio(calibrate, tmp_path):
    calibrate([square(1, [0] * 6, premium=1), *industry()])
    assert 0.6 < planner.load(tmp_path).lines["Private auto"].loss_ratio < 0.8


@pytest.mark.slow
def test_rate_changes_and_trend_bring_the_years_to_next_years_level(calibrate, tmp_path):
    """Claims rise 5% a year, and rates rose 20% in 2004 and will rise 10% in 2007."""
    ratios = 0.6 * 1.05 ** np.arange(6) / [1, 1, 1, 1.2, 1.2, 1.2]
    (tmp_path / "rates.csv").write_text("year,Private auto\n2004,20%\n2007,10%\n2008,50%\n")
    calibrate([square(1, ratios)], "--trend", "5%", "--rate-changes", tmp_path / "rates.csv")
    line = planner.load(tmp_path).lines["Private auto"]
    assert (line.loss_ratio, line.loss_cv) == (round(0.6 * 1.05**6 / 1.32, 3), 0)


@pytest.mark.slow
def test_a_beta_is_the_slope_of_profit_on_the_market_shrunk_by_its_error(calibrate, tmp_path):
    calibrate([square(1, OWN_RATIOS)])
    market = (returns().stocks - returns().tbill)[:6]
    (slope, _), covariance = np.polyfit(market, -np.array(OWN_RATIOS), 1, cov=True)
    precision = 1 / covariance[0, 0] + 1 / 0.1**2
    beta = planner.load(tmp_path).estimates.loc["lines.Private auto.beta"]
    assert beta.value == pytest.approx(slope / covariance[0, 0] / precision, abs=5e-4)
    assert beta.standard_error == pytest.approx(precision**-0.5, abs=5e-4)
    assert beta.source.startswith(f"{slope:.2f} ± {covariance[0, 0] ** 0.5:.2f}")


@pytest.mark.slow
def test_nothing_after_the_valuation_year_is_used(calibrate):
    squares = [square(1, OWN_RATIOS, drift=0.05), *industry()]
    known = [table[table.DevelopmentYear <= 2005] for table in squares]
    text = calibrate(known, history=returns()[:5])
    assert calibrate(squares, "--year", 2005) == text
    for table in squares:
        table.loc[table.DevelopmentYear > 2005, ["IncurLoss", "EarnedPremNet", "GRNAME"]] = (
            7,
            3,
            "X",
        )
        table.loc[table.DevelopmentYear > 2005, "CumPaidLoss"] *= -1
    history = returns().assign(stocks=lambda table: table.stocks.where(table.year <= 2005, -0.9))
    assert calibrate(squares, "--year", 2005, history=history) == text


@pytest.mark.slow
def test_companies_are_keyed_on_their_code(calibrate):
    squares = [square(1, OWN_RATIOS), square(2, OWN_RATIOS, premium=7)]
    assert "premium: 10000 " in calibrate(squares)
    assert "1 (Mutual) or 2 (Mutual)" in calibrate(squares, "--company", "mutual", status=2)


@pytest.mark.slow
def test_what_cannot_be_used_is_left_out_and_listed(calibrate, tmp_path):
    auto, closed = square(1, [0.9, 0.9, *[0.6] * 4]), square(1, OWN_RATIOS, line="wkcomp")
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


@pytest.mark.slow
def test_a_year_of_wrong_premiums_across_the_database_is_left_out(calibrate, tmp_path):
    squares = [square(code, [0.6] * 6) for code in range(1, 12)]
    for table in squares:
        table.loc[table.AccidentYear == 2003, "EarnedPremNet"] = 900
    assert "no loss ratio is taken from 2003" in calibrate(squares)
    level_premiums = np.exp(0.5 * 0.05)  # are 5 points less growth than usual
    assert planner.load(tmp_path).lines["Private auto"].loss_ratio == round(0.6 * level_premiums, 3)


@pytest.mark.slow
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


@pytest.mark.slow
def test_faults_in_the_files_are_placed(calibrate):
    good = square(1, OWN_RATIOS)
    typo = good.astype({"IncurLoss": object})
    typo.loc[3, "IncurLoss"] = "5OOO"
    assert "p.csv:5: IncurLoss is '5OOO'" in calibrate([typo], status=2)
    assert "no column CumPaidLoss" in calibrate([good.drop(columns="CumPaidLoss")], status=2)
    assert "other amounts" in calibrate([good, square(1, [0.1] * 6)], status=2)
    assert "Choose a year from 2004" in calibrate([good], "--year", 1999, status=2)
    assert "Did you mean stocks" in calibrate([good], "--asset", "stoks", status=2)
    in_points = returns().assign(stocks=lambda table: (100 * table.stocks).round())
    assert "r.csv:2: stocks is 28.0" in calibrate([good], history=in_points, status=2)
    assert "one row" in calibrate([good], history=pd.concat([returns()] * 2), status=2)


@pytest.mark.slow
def test_claims_on_a_sliver_of_premium_give_no_loss_ratio(calibrate, tmp_path):
    own = square(1, [0.6] * 6)
    own.loc[own.AccidentYear == 2003, "EarnedPremNet"] = 5
    assert "2003 (claims are over five times" in calibrate([own])
    assert planner.load(tmp_path).lines["Private auto"].loss_ratio == 0.6


@pytest.mark.slow
def test_a_latest_year_far_from_the_selection_is_pointed_out(calibrate):
    assert "2006 comes to 90%, far from the 70%" in calibrate([square(1, [0.6] * 5 + [0.9])])
    assert "far from" not in calibrate([square(1, OWN_RATIOS)])


def test_shrunk_correlations_are_valid_whatever_the_data():
    rng = np.random.default_rng(0)
    for _ in range(50):
        history = pd.DataFrame(rng.normal(size=(10, 1)) * rng.choice([-1, 0, 1], 12))
        matrix = shrunk(history.mask(rng.random((10, 12)) < 0.3), claims_prior(6)).matrix.to_numpy()
        assert matrix.diagonal() == pytest.approx(1)
        assert np.linalg.eigvalsh(matrix).min() > 0.24
    twins = pd.DataFrame({"a": range(10), "b": range(10)})
    assert shrunk(twins, np.eye(2)).matrix.at["a", "b"] == pytest.approx(10 / 30)


def test_the_shipped_model_has_the_databases_premiums_and_reserves(cas_database):
    cells = pd.read_csv(cas_database).query("GRCODE == 5185 and DevelopmentYear == 2007")
    reserves = (cells.IncurredLosses - cells.CumPaidLoss).groupby(cells.LOB).sum()
    lines = planner.load(MODELS / "schedule-p").lines.values()
    assert [line.reserves for line in lines] == list(reserves)
    assert [line.premium for line in lines] == [16846, 44280, 59010, 5413, 41773]


@pytest.mark.slow
def test_the_shipped_model_is_what_calibrate_writes(cas_database, real_data, tmp_path):
    history = real_data / "returns" / "damodaran_annual_1928_2025.csv"
    files = ["--schedule-p", cas_database, "--returns", history]
    assert run("calibrate", *files, "--company", 5185, "--out", tmp_path).exit_code == 0
    assert (tmp_path / "model.yaml").read_text() == (MODELS / "schedule-p/model.yaml").read_text()


@pytest.mark.slow
def test_the_cas_layout_and_a_spreadsheet_export_are_read(real_data, tmp_path):
    files = ["--schedule-p", real_data / "schedule_p/medmal_pos.csv", "--company", 669]
    companies = []
    for history in ("as_saved/histretSP.csv", "returns/damodaran_annual_1928_2025.csv"):
        run_json("calibrate", *files, "--returns", real_data / history, "--out", tmp_path)
        companies.append(planner.load(tmp_path))
    assert list(companies[0].lines) == ["Medical malpractice"]
    for name, asset in companies[0].assets.items():
        assert dict(asset) == pytest.approx(dict(companies[1].assets[name]), abs=1.1e-3)


def test_the_shipped_plan_holds_the_line_without_evidence_and_takes_no_more_tail_risk():
    company = planner.load(MODELS / "schedule-p")
    plan, bold = (
        planner.optimize(company.with_changes({"gain_confidence": x})) for x in (0.75, 0.5)
    )
    assert plan.lines.premium["Product liability"] == 5413 < bold.lines.premium["Product liability"]
    assert any("only because calibration set it at today's" in x for x in plan.warnings)
    assert not any("which the normal model does not see" in x for x in plan.warnings)
    assert plan.expected_profit > plan.today.expected_profit
    assert plan.risk["tvar"] < 1.005 * plan.today.risk["tvar"]


@pytest.mark.slow
@pytest.mark.parametrize("edition", ["clrd.csv", "clrd2025.csv"])
def test_a_sample_of_real_companies_is_planned_or_refused(edition, cas_database):
    """benchmarks/every_company.py does the same for all of them."""
    industry = Industry(read_schedule_p(TableSource(cas_database.with_name(edition))), None)
    outcomes = []
    for code in industry.cells.code.unique()[::25]:
        try:
            estimates = estimate(industry.company(code), cash_only())
        except planner.InputError as error:
            assert "has no line with usable premium" in str(error)
            continue
        model = calibrated(estimates, None, {"risk_free": "3%"}, cas_database)
        outcomes.append(planner.optimize(model.company).status)
    assert len(outcomes) > 10
    assert set(outcomes) == {"optimal"}


@pytest.mark.slow
def test_a_loss_cv_beyond_what_a_model_takes_is_cut_and_pointed_out(cas_database, tmp_path):
    """Its product liability claims leap from 4 to 5,053 in a year."""
    options = ["--company", 9571, "--set", "risk_free=3%", "--out", tmp_path]
    found = run_json("calibrate", "--schedule-p", cas_database, *options)
    assert any("Product liability: the history is too erratic" in x for x in found["warnings"])
    assert planner.load(tmp_path).lines["Product liability"].loss_cv == 100


def test_a_coverage_of_the_users_own_is_checked_on_the_skewed_claims():
    lines = {"lines.*.skewness": 2, "lines.*.reserve_skewness": 2, "limits.tvar.coverage": 2.6}
    plan = planner.optimize(planner.load(MODELS / "schedule-p", lines))
    assert any("which the normal model does not see" in x for x in plan.warnings)
    assert not any("set it at today's" in x for x in plan.warnings)


@pytest.mark.slow
def test_booked_reserves_go_on_developing_as_the_industrys_and_half_as_their_own(
    calibrate, tmp_path
):
    peers = [square(10 + k, np.roll(OWN_RATIOS, k), drift=0.02) for k in range(7)]
    calibrate([square(1, OWN_RATIOS, drift=0.1), *peers])
    company = planner.load(tmp_path)
    line = company.lines["Private auto"]
    assert line.reserve_development == pytest.approx(0.02 + (0.1 - 0.02) / 2, abs=5e-4)
    assert planner.evaluate(company).statement["run_off"] == pytest.approx(-0.06 * line.reserves)


@pytest.mark.slow
@pytest.mark.parametrize("options", [(), ("--trend", "0.001%")])
def test_premium_growth_is_a_sign_of_rate_unless_rates_are_stated(calibrate, tmp_path, options):
    def found(growth):
        squares = [square(1, OWN_RATIOS), *industry()]
        for table in squares:
            amounts = ["IncurLoss", "CumPaidLoss", "EarnedPremNet"]
            table[amounts] = table[amounts].mul(
                np.where(table.AccidentYear == 2006, growth, 1), axis=0
            )
        calibrate(squares, *options)
        return planner.load(tmp_path).lines["Private auto"].loss_ratio

    assert found(1.15) / found(1.0) == pytest.approx(1 if options else 1.15**-0.5, abs=0.01)


@pytest.mark.slow
def test_sharpe_ratios_are_shrunk_towards_their_mean(calibrate, tmp_path):
    history = returns()
    history["gold"] = history.tbill + np.array([0.1, 0.1, -0.1, -0.1, 0.1, -0.1, 0])
    calibrate([square(1, OWN_RATIOS)], history=history)
    assets, sds = planner.load(tmp_path).assets, np.array([0.2, 0.1]) * np.sqrt(6 / 5)
    own, weight = np.array([0.06, 0]) / sds, 0.2**2 / (0.2**2 + 1 / 6)
    expected = 0.04 + sds * (weight * own + (1 - weight) * own.mean())
    assert [assets[x].expected_return for x in ("Equities", "gold")] == pytest.approx(
        expected, abs=1e-4
    )


@pytest.mark.slow
def test_an_earlier_calibration_keeps_its_selections_and_loses_what_was_only_assumed(
    calibrate, tmp_path
):
    squares = [square(1, OWN_RATIOS), square(1, OWN_RATIOS, line="wkcomp")]
    text = calibrate(squares)
    for name, value in (("Private auto", 0.5), ("Workers compensation", 0.9)):
        text = text.replace(f"  {name}:\n", f"  {name}:\n    adjustment_cost: {value}\n")
        text += f"  lines.{name}.adjustment_cost: {{indicated: 0.5, source: assumed}}\n"
    (tmp_path / "model.yaml").write_text(text.replace("tax_rate: 21%", "tax_rate: 0%"))
    calibrate(squares, again=True)
    company = planner.load(tmp_path)
    assert [line.adjustment_cost for line in company.lines.values()] == [0, 0.9]
    assert (company.tax_rate, company.estimates.value["gain_confidence"]) == (0, 0.75)


def test_a_selected_distribution_takes_the_place_of_the_indicated_skewness(calibrate, tmp_path):
    for again in (False, True):
        options = () if again else ("--set", "lines.*.distribution=gamma")
        calibrate([square(1, OWN_RATIOS)], *options, again=again)
        line = planner.load(tmp_path).lines["Private auto"]
        assert (line.distribution, line.skewness) == ("gamma", None)
