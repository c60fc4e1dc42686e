"""A company in breach: its cures, and the nearest plan. Each is applied, and must work."""

import pytest
from scipy import optimize, stats

import planner
from tests import by_hand
from tests.checks import attempt
from tests.commands import MODELS, run, run_json
from tests.companies import line, reinsured_company, simple

GIVE_WAY = ("ruin_probability", "epd_ratio", "tvar", "earnings", "rbc", "solvency_ii", "premium_to")


def refusal(company):
    with pytest.raises(planner.InfeasibleError) as raised:
        planner.optimize(company)
    return raised.value


def as_proposal(company, plan, capital):
    changes = {f"lines.{n}.proposed_premium": x for n, x in plan.lines.premium.items()}
    changes |= {f"assets.{n}.proposed_weight": x for n, x in plan.assets.weight.items()}
    changes |= {
        f"reinsurance.{n}.proposed_share": min(x, 1) for n, x in plan.reinsurance.share.items()
    }
    return planner.evaluate(company.with_changes(changes | {"capital": capital}), proposal=True)


def in_breach(seed):
    stated = reinsured_company(seed) | {"capital": 18}
    stated["lines"]["Motor"]["fixed_expenses"] += 25
    for treaty in stated["reinsurance"].values():
        treaty["max_share"] = 0.85
    stated["scenarios"]["count"] = 1000
    return planner.Company(**stated)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2, 3, 4, 5, 6, 7, 9, 13, 14, 19])
def test_each_cure_gives_a_plan_and_the_capital_named_closes_the_nearest_plans_breach(seed):
    error = refusal(company := in_breach(seed))
    nearest = error.nearest
    assert nearest.status == "nearest" and nearest.capital == 18
    assert nearest.breaks and all(
        x.removeprefix("limits.").startswith(GIVE_WAY) for x in nearest.breaks
    )
    assert as_proposal(company, nearest, 18 + nearest.capital_shortfall).breaks == ()
    assert as_proposal(company, nearest, 18 + 0.999 * nearest.capital_shortfall).breaks
    cures = [cure for cure in error.cures if cure.needed is not None]
    assert any(cure.gives_plan for cure in cures)
    for cure in cures:
        cured = company.with_changes(
            {cure.address: f"{100 * cure.needed!r}%" if cure.unit == "ratio" else cure.needed}
        )
        assert not cure.gives_plan or isinstance(attempt(cured), planner.Plan), cure


def test_no_book_within_the_bounds_is_nearer():
    lines = {
        "A": line(loss_cv=0.5, loss_ratio=0.55, min_premium=60, max_premium=200),
        "B": line(loss_cv=0.1, loss_ratio=0.6, min_premium=20, max_premium=300),
    }
    assets = {
        "Cash": {"weight": 0.8, "expected_return": 0.03, "volatility": 0},
        "Shares": {"weight": 0.2, "expected_return": 0.09, "volatility": 0.15},
    }
    stated = simple(capital=3, lines=lines, assets=assets, correlations=[("A", "Shares", 0.3)])

    def breach(x):
        premiums = {"A": x[0], "B": x[1]}
        invested = by_hand.invested(stated, premiums)
        amounts = {"Cash": invested * (1 - x[2]), "Shares": invested * x[2]}
        mean, sd, _ = by_hand.moments(stated, premiums, amounts)
        return stats.norm.isf(0.005) * sd - mean - 3

    least = optimize.minimize(
        breach, [80, 80, 0.1], bounds=[(60, 200), (20, 300), (0, 1)], tol=1e-13
    )
    nearest = refusal(planner.Company(**stated)).nearest
    found = [*nearest.lines.premium, nearest.assets.weight["Shares"]]
    assert breach(found) == pytest.approx(least.fun, abs=1e-6) and least.fun > 1


def test_the_nearest_plan_keeps_a_limit_that_it_need_not_break():
    assets = {
        "Cash": {"weight": 0.8, "expected_return": 0.03, "volatility": 0},
        "Shares": {"weight": 0.2, "expected_return": 0.09, "volatility": 0.2},
    }
    limits = {"ruin_probability": 0.005, "premium_to_capital": 2}
    stated = simple(capital=30, lines={"A": line(min_premium=100)}, assets=assets, limits=limits)
    nearest = refusal(planner.Company(**stated)).nearest
    assert nearest.breaks == ("limits.premium_to_capital",)
    assert nearest.capital_shortfall == pytest.approx(20, abs=2e-4)
    z = stats.norm.isf(0.005)  # and it holds the shares that need least capital
    assert nearest.assets.amount["Shares"] == pytest.approx(6.5 * 1.5 / (z * z - 0.09) ** 0.5, 1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "keys",
    [
        {"limits": {"premium_to_capital": 2, "earnings": {"level": 0.9, "max_loss": 4}}},
        {"limits": {"premium_to_capital": 2}, "assets.Shares.max_amount": 30},
        {"risk_model": "scenarios", "scenarios": {"count": 3000, "confidence": 0.95}, "capital": 5},
    ],
)
def test_the_shortfall_gives_a_plan_under_earnings_amount_bounds_and_a_safety_margin(keys):
    assets = {
        "Cash": {"weight": 0.9, "expected_return": 0.03, "volatility": 0},
        "Shares": {"weight": 0.1, "expected_return": 0.09, "volatility": 0.2},
    }
    stated = simple(capital=30, lines={"A": line(min_premium=100)}, assets=assets)
    company = planner.Company(**stated).with_changes(keys)
    enough = company.capital + refusal(company).nearest.capital_shortfall
    assert planner.optimize(company.with_changes({"capital": enough})).breaks == ()


@pytest.mark.parametrize(
    "limit",
    [
        {"premium_to_capital": 1},
        {"rating": {"coverage": 1, "charges": {"Premium": {"factors": {"A": 1}}}}},
    ],
)
def test_a_lesser_breach_is_made_least_too(limit):
    assets = {
        "Cash": {"weight": 0.8, "expected_return": 0.03, "volatility": 0},
        "Shares": {"weight": 0.2, "expected_return": 0.09, "volatility": 0.2},
    }
    limits = {"ruin_probability": 0.005} | limit
    stated = simple(capital=5, lines={"A": line(min_premium=100)}, assets=assets, limits=limits)
    nearest = refusal(planner.Company(**stated)).nearest
    # z·√(6.5² + (0.2x)²) − 0.06x is least at this amount in shares.
    z = stats.norm.isf(0.005)
    assert nearest.assets.amount["Shares"] == pytest.approx(6.5 * 1.5 / (z * z - 0.09) ** 0.5, 1e-4)
    assert (len(nearest.breaks), nearest.capital_shortfall) == (2, pytest.approx(95, abs=2e-4))


@pytest.mark.slow
def test_capital_does_not_close_a_breach_of_the_earnings_limit():
    idle = {"Cash": {"weight": 1, "expected_return": 0, "volatility": 0}}
    limits = {"earnings": {"level": 0.9, "max_loss": 2}}
    lines = {"A": line(min_premium=100, max_premium=150)}
    error = refusal(planner.Company(**simple(lines=lines, assets=idle, limits=limits)))
    assert (error.nearest.lines.premium["A"], error.nearest.capital_shortfall) == (100, None)
    assert "No amount of capital was found" in str(error)


@pytest.mark.slow
def test_the_nearest_plan_closes_an_optional_line_and_takes_the_most_capital_allowed():
    lines = {"A": line(min_premium=100), "B": line(min_premium=50, loss_cv=0.5, optional=True)}
    keys = {"objective": "eva", "cost_of_capital": 0.1, "capital": 4, "max_capital": 5}
    nearest = refusal(planner.Company(**simple(lines=lines, **keys))).nearest
    assert (*nearest.lines.premium, nearest.capital) == (100, 0, 5)
    needed = (6.5 * stats.norm.isf(0.005) - 8) / 1.03
    assert nearest.capital_shortfall == pytest.approx(needed - 5, abs=1e-4)


@pytest.mark.slow
def test_chosen_capital_is_no_more_than_helps_where_investing_it_harms_earnings():
    shares = {"Shares": {"weight": 1, "expected_return": 0.05, "volatility": 0.15}}
    keys = {"objective": "eva", "cost_of_capital": 0.1, "min_capital": 40, "max_capital": 400}
    limits = {"earnings": {"level": 0.9, "max_loss": 5}}
    stated = simple(lines={"A": line(min_premium=100)}, assets=shares, limits=limits, **keys)
    assert refusal(planner.Company(**stated)).nearest.capital == 40


def test_there_is_no_nearest_plan_where_the_bounds_themselves_conflict():
    floors = ["--set", "assets.Cash.min_weight=60%", "--set", "assets.Bonds.min_weight=60%"]
    assert run_json("plan", MODELS / "textbook", *floors, status=3)["nearest"] is None


@pytest.mark.slow
def test_the_command_shows_the_nearest_plan_and_keeps_its_exit_status():
    document = run_json("plan", MODELS / "textbook", "--set", "capital=10", status=3)
    assert document["status"] == "infeasible"
    assert document["nearest"].keys() == run_json("plan", MODELS / "textbook").keys()
    shown = run("plan", MODELS / "textbook", "--set", "capital=10")
    assert shown.exit_code == 3 and "nearest plan" in shown.stdout.splitlines()[0]
    assert f"With {document['nearest']['capital_shortfall']:g} more capital" in shown.stderr


def test_a_share_above_all_is_no_cure():
    lines = {"Motor": line(min_premium=100), "Property": line(min_premium=20, loss_cv=0.2)}
    share = {"kind": "quota_share", "lines": "Property", "commission": 0.3, "max_share": 0.5}
    stated = simple(capital=28, lines=lines, reinsurance={"Share": share})
    error = refusal(planner.Company(**stated | {"limits": {"premium_to_capital": 3}}))
    needed = {cure.address: cure.needed for cure in error.cures}
    assert needed["reinsurance.Share.max_share"] is None
    assert needed["lines.Motor.min_premium"] == pytest.approx(3 * 28 - 10)


def test_more_lines_are_no_cure_where_capital_is_short_too():
    lines = {name: line(min_premium=100) for name in "AB"}
    limits = {"max_lines": 1, "premium_to_capital": 3}
    for capital, works in ((100, True), (50, False)):
        (cure,) = refusal(
            planner.Company(**simple(capital=capital, lines=lines, limits=limits))
        ).cures
        assert (cure.needed, cure.gives_plan) == (2, works)
