"""Shocks through treaties, catastrophe events, and remedies that work when they are applied."""

import math

import pandas as pd
import pytest
from scipy import stats

import planner
from tests.commands import MODELS, run, run_json
from tests.companies import line, reinsured_company, simple
from tests.optimization.test_nearest import as_proposal

HOME = line(min_premium=100, max_premium=100, loss_ratio=0.45, expense_ratio=0.28)
SEVERITY = {"distribution": "lognormal", "mean": 40, "cv": 1.2, "max_loss": 400}
STORM = {"frequency": 0.3, "severity": SEVERITY, "lines": {"Home": 1}}
TOWER = {"kind": "per_occurrence", "lines": "Home", "retention": 20, "limit": 180, "price": 15}
TOWER |= {"reinstatements": 1}
SHARE = {"kind": "quota_share", "lines": "Home", "commission": 0.28}
STOP = {"kind": "aggregate", "lines": "Home", "retention": 70, "limit": 100, "price": 9}


def placed(treaty, share, **keys):
    return treaty | dict.fromkeys(["share", "min_share", "max_share"], share) | keys


def stressed(stress, **keys):
    stated = {"capital": 900, "risk_free": 0.03, "lines": {"Home": HOME}} | keys
    stated = {"catastrophes": {"Storm": STORM}, "scenarios": {"count": 500}} | stated
    result = planner.stress(planner.Company(**simple(stresses=stress and {"It": stress}, **stated)))
    return result.table.loc["It"] if stress else result


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("treaties", "net"),
    [
        ({"Tower": placed(TOWER, 1)}, 20 + 15 * 130 / 180),
        ({"Tower": placed(TOWER, 0.5, reinstatements=None)}, 150 - 65),
        (
            {"Share": placed(SHARE, 0.4), "Tower": placed(TOWER, 1, net_of="Share")},
            20 + 15 * 70 / 180,
        ),
        (
            {"Tower": placed(TOWER, 1), "Share": placed(SHARE, 0.4, net_of="Tower")},
            0.6 * 20 + 15 * 130 / 180,
        ),
        ({"Stop": placed(STOP, 1)}, 50),
    ],
)
def test_a_shock_to_claims_goes_through_every_treaty(treaties, net):
    row = stressed({"shocks": {"Home": "150%"}}, reinsurance=treaties)
    assert (row.gross_shock, row.shock) == pytest.approx((-150, -net))
    assert row.held_capital == pytest.approx(900 - net)


def test_an_aggregate_layer_pays_once_a_shock_and_the_years_expected_claims_reach_it():
    row = stressed(
        {"shocks": {"Home": "40%"}}, reinsurance={"Stop": placed(STOP, 1)}, catastrophes={}
    )
    assert row.shock == pytest.approx(45 - 70)


@pytest.mark.slow
def test_discounting_lowers_claims_and_recoveries_but_not_a_reinstatement_premium():
    keys = {"lines": {"Home": HOME | {"payout": [0, 1]}}, "basis": "discounted"}
    row = stressed({"event": {"loss": 150}}, reinsurance={"Tower": placed(TOWER, 1)}, **keys)
    assert row.shock == pytest.approx(-20 / 1.03**1.5 - 15 * 130 / 180)


@pytest.mark.slow
def test_an_event_by_return_period_is_the_quantile_of_the_years_largest_on_the_plans_premium():
    sigma = math.sqrt(math.log1p(1.2**2))
    severity = stats.lognorm(sigma, scale=40 * math.exp(-(sigma**2) / 2))
    expected = severity.isf(-math.log(0.99) / 0.3)
    grown = {"Home": HOME | {"min_premium": 120, "max_premium": 120}}
    assert stressed({"event": {"return_period": 100}}, lines=grown).shock == pytest.approx(
        -1.2 * expected
    )
    halves = {name: STORM | {"frequency": 0.15} for name in "AB"}
    usual = stressed(None, catastrophes=halves).table
    assert usual.shock["1-in-100 catastrophe"] == pytest.approx(-expected)
    named = stressed({"event": {"return_period": 100, "catastrophe": "a"}}, catastrophes=halves)
    assert named.shock == pytest.approx(-severity.isf(-math.log(0.99) / 0.15))


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("source", "period", "loss"),
    [
        ({"event_loss_table": {"Rate": [0.2, 0.008, 0.004], "Loss": [10, 80, 300]}}, 100, 80),
        (
            {
                "period_loss_table": {"Period": [1, 1, 2, 3], "Loss": [90, 70, 50, 30]},
                "periods": 200,
            },
            100,
            50,
        ),
        ({"event_loss_table": {"Rate": [0.004], "Loss": [300]}}, 100, 0),
    ],
)
def test_on_a_loss_table_the_event_is_one_of_its_own(source, period, loss):
    peril = {k: pd.DataFrame(x) if isinstance(x, dict) else x for k, x in source.items()}
    perils = {"Storm": peril | {"lines": {"Home": 1}}}
    assert stressed(
        {"event": {"return_period": period}}, catastrophes=perils
    ).shock == pytest.approx(-loss)


@pytest.mark.parametrize(
    ("event", "keys", "message"),
    [
        ({"catastrophe": "Storm"}, {}, "has no size"),
        ({"loss": 1, "return_period": 9}, {}, "has both"),
        ({"loss": 1, "catastrophe": "Strom"}, {}, "Did you mean Storm"),
        ({"loss": 1}, {"catastrophes": {}}, "needs a catastrophe"),
        ({"return_period": 0.01}, {}, "above 1"),
    ],
)
def test_a_faulty_event_is_refused_with_the_way_out(event, keys, message):
    with pytest.raises(planner.InputError, match=message):
        stressed({"event": event}, **keys)


@pytest.mark.slow
def test_every_equity_falls_whether_it_is_known_by_class_name_or_beta():
    def asset(volatility, **keys):
        weights = dict.fromkeys(["weight", "min_weight", "max_weight"], 0.125)
        return weights | {"expected_return": 0.05, "volatility": volatility} | keys

    assets = {
        "World": asset(0.17),
        "Euro Stoxx": asset(0.22),
        "Asian stocks": asset(0.2),
        "Venture": asset(0.3, asset_class="other_equity"),
        "Equity release": asset(0.1, asset_class="corporate"),
        "High yield": asset(0.1),
        "Gold": asset(0.2),
        "Cash": asset(0),
    }
    pairs = [
        ("World", "Euro Stoxx", 0.9),
        ("World", "High yield", 0.4),
        ("Euro Stoxx", "High yield", 0.4),
    ]
    result = stressed(None, assets=assets, market="World", correlations=pairs, catastrophes={})
    assert result.table.shock["Equities down 30%"] == pytest.approx(-0.3 * 0.5 * 1000)
    unknown = stressed(None, assets={"Gold": asset(0.2) | {"weight": 1, "max_weight": 1}})
    assert any("No asset is known to be an equity" in x for x in unknown.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3, 4, 8, 9, 13, 19])
def test_each_remedy_applied_to_the_held_plan_meets_the_limits(seed):
    stated = reinsured_company(seed)
    stated["scenarios"]["count"] = 1000
    need = planner.allocate(planner.evaluate(planner.Company(**stated)), "covariance").total
    result = planner.stress(planner.Company(**stated | {"capital": need}))
    tried = 0
    for name, held in list(result.held.items())[1:]:
        if held is None or not held.breaks:
            continue
        sizes = {"line": held.lines, "asset": held.assets, "treaty": held.reinsurance}
        for x in result.remedies[result.remedies.stress == name].itertuples():
            column = {"line": "premium", "asset": "weight", "treaty": "share"}[x.kind]
            sizes[x.kind].loc[x.name, column] = x.replanned
        more = result.table.capital_shortfall.fillna(0)[name]
        assert as_proposal(held.company, held, held.capital + more).breaks == (), name
        tried += 1
    assert tried


@pytest.mark.slow
def test_the_calibrated_example_has_a_plan_or_the_nearest_under_every_usual_stress():
    never_shrinking = MODELS / "schedule-p", "--set", "lines.*.min_growth=0"
    stresses = run_json("stress", *never_shrinking)["stresses"]
    lacking = [x for x in stresses.values() if x["status"] == "infeasible"]
    assert 0 < len(lacking) < len(stresses) - 1
    for row in lacking:
        assert row["replanned"] is None and row["nearest"]["breaks"] == ["limits.tvar.coverage"]
        assert row["capital_shortfall"] == row["nearest"]["capital_shortfall"] > 0
    rates = stresses["Interest rates up 1 point"]["remedies"]
    assert {x["kind"] for x in rates} == {"line", "asset"}
    assert "and the asset mix (" in " ".join(run("stress", *never_shrinking).stdout.split())


@pytest.mark.slow
def test_draws_without_a_plan_are_counted_and_their_nearest_plans_widen_the_ranges():
    estimates = {"lines.A.loss_cv": {"low": 0.1, "high": 0.3}}
    lines = {"A": line(loss_cv=0.15, min_premium=100, max_premium=400)}
    idle = {"Cash": {"weight": 1, "expected_return": 0, "volatility": 0}}
    stated = simple(capital=35, lines=lines, assets=idle, estimates=estimates)
    result = planner.stability(planner.Company(**stated), draws=40)
    # No plan meets the limit above a CV of 40 / (2.576 × 65), which is 31% of the range.
    assert 6 <= result.without_plan <= 19
    assert result.decisions.low["A"] == 100
    assert f"In {result.without_plan} of the 40 draws no plan" in result._repr_html_()
