"""Allocations worked by hand, and what is said where there is none."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import planner
from planner.allocation import firm
from tests.commands import MODELS
from tests.companies import line, simple

IDLE = {"Cash": {"weight": 1, "expected_return": 0, "volatility": 0}}
RESERVED = line(reserves=80, reserve_cv=0.2)


def today(**keys):
    return planner.evaluate(planner.Company(**simple(**{"risk_free": 0.03} | keys)))


def on_table(table, limits, **keys):
    lines = {name: {"premium": 100, "expense_ratio": 0.3, "funds_coefficient": 0} for name in table}
    scenarios = {"table": table}
    stated = {"lines": lines, "assets": IDLE, "risk_free": 0, "limits": limits} | keys
    return today(risk_model="scenarios", scenarios=scenarios, **stated)


def skewed(count):
    return pd.DataFrame(
        np.random.default_rng(0).gamma([2, 5, 9], [0.3, 0.1, 0.07], (count, 3)), columns=[*"ABC"]
    )


def test_euler_under_tvar_is_the_mean_loss_in_the_worst_scenarios():
    table = skewed(1000)
    losses = 100 * table - 70
    worst = losses.loc[losses.sum(axis=1).nlargest(50).index].mean()
    result = planner.allocate(on_table(table, {"tvar": {"level": 0.95, "coverage": 1.5}}), "euler")
    assert result.allocation[:3].to_dict() == pytest.approx((1.5 * worst).to_dict())


def test_covariance_on_scenarios_uses_their_probabilities():
    table, chances = skewed(200), np.random.default_rng(1).dirichlet(np.ones(200))
    lines = {name: {"premium": 100, "expense_ratio": 0.3} for name in table}
    book = on_table(table.assign(probability=chances), {"epd_ratio": 0.01}, lines=lines)
    result, covariances = (
        planner.allocate(book, "covariance"),
        np.cov(table.T, aweights=chances).sum(axis=1),
    )
    assert list(result.allocation[:3] / result.total) == pytest.approx(
        list(covariances / covariances.sum())
    )


@pytest.mark.slow
def test_every_method_on_a_large_normal_sample_comes_near_the_normal_model():
    lines = {"A": RESERVED, "B": line(loss_cv=0.4, fixed_expenses=2)}
    assets = {
        "Cash": IDLE["Cash"] | {"weight": 0.7},
        "Shares": {"weight": 0.3, "expected_return": 0.07, "volatility": 0.2},
    }
    keys = {
        "lines": lines,
        "assets": assets,
        "correlations": [("A", "B", 0.4)],
        "limits": {"ruin_probability": 0.05},
    }
    exact = planner.compare_allocations(today(**keys))
    sampled = planner.compare_allocations(
        today(**keys, risk_model="scenarios", scenarios={"count": 200_000})
    )
    assert sampled.table.to_numpy() == pytest.approx(
        exact.table.to_numpy(), abs=0.015 * exact.total
    )


def test_equal_var_on_scenarios_gives_each_line_the_same_quantile():
    table = skewed(2000)
    result = planner.allocate(on_table(table, {"tvar": {"level": 0.99}}), "equal_var")
    exceeded = (100 * (table - table.mean()) > result.allocation[:3]).mean()
    assert list(exceeded) == pytest.approx([result.common_level] * 3, abs=1.01 / 2000)


def test_sampled_shapley_values_are_within_their_standard_errors(monkeypatch):
    lines = {f"L{i}": line(loss_cv=0.05 + 0.04 * i) for i in range(9)}
    book = today(lines=lines, correlations=[("L1", "L8", -0.5), ("L2", "L7", 0.6)])
    exact = planner.allocate(book, "shapley")
    monkeypatch.setattr(firm, "_BUDGET", 4e8)
    sampled = planner.allocate(book, "shapley")
    assert exact.standard_error is None
    scores = ((sampled.allocation - exact.allocation) / sampled.standard_error).dropna()
    assert 0.3 < np.sqrt((scores**2).mean()) < 2
    assert sampled.allocation.sum() == pytest.approx(exact.allocation.sum())
    assert list(planner.allocate(book, "shapley").allocation) == list(sampled.allocation)


@pytest.mark.parametrize("method", ["covariance", "relative", "shapley", "equal_epd"])
def test_a_lines_capital_splits_by_the_variances_of_premium_and_reserve_risk(method):
    result = planner.allocate(today(lines={"A": RESERVED}, assets=IDLE), method, from_mean=True)
    variances, z = np.array([6.5**2, 16**2]), stats.norm.isf(0.005)
    assert list(result.lines.loc["A"]) == pytest.approx(
        list(z * variances / variances.sum() ** 0.5)
    )


def test_divisions_add_up_their_lines():
    lines = {"A": line(division="Retail"), "B": line(loss_cv=0.3, division="retail "), "C": line()}
    result = planner.allocate(today(lines=lines), "covariance")
    shares = {"Retail": 10 / 11, "C": 1 / 11}
    assert (result.divisions / result.total).to_dict() == pytest.approx(shares)


def test_the_most_demanding_limit_is_chosen_unless_another_is_named():
    book = today(assets=IDLE, limits={"ruin_probability": 0.01, "tvar": {"level": 0.99}})
    z = stats.norm.isf(0.01)
    demanding, named = (
        planner.allocate(book),
        planner.allocate(book, limit="limits.ruin_probability"),
    )
    assert demanding.limit == "limits.tvar.coverage"
    assert demanding.total == pytest.approx(6.5 * stats.norm.pdf(z) / 0.01 - 5)
    assert (named.total, named.excess) == pytest.approx((6.5 * z - 5, 105 - 6.5 * z))


@pytest.mark.parametrize(
    ("other", "correlation", "reason"),
    [(line(loss_ratio=0.7), -0.9, "hedge"), (line(loss_ratio=0.4), 0, "profit saves 32")],
)
def test_a_negative_allocation_is_kept_and_explained(other, correlation, reason):
    lines = {"A": line(loss_cv=0.6), "B": other}
    result = planner.allocate(today(lines=lines, correlations=[("A", "B", correlation)]))
    assert result.allocation["B"] < 0
    assert reason in next(note for note in result.notes if "of B is negative" in note)


def test_the_deficit_allowed_on_a_safe_lines_claims_is_named_as_the_reason():
    lines = {"A": line(loss_cv=0.6), "B": line(loss_ratio=0.7, loss_cv=0, funds_coefficient=0)}
    result = planner.allocate(today(lines=lines, limits={"epd_ratio": 0.01}))
    saved = f"the deficit allowed on its claims saves {-result.allocation['B']:.3g}"
    assert saved in result.notes[0]


def test_a_book_without_risk_leaves_covariance_nothing_to_share():
    result = planner.allocate(
        today(lines={"A": line(loss_ratio=0.9, loss_cv=0)}, assets=IDLE), "covariance"
    )
    assert (result.total, result.unallocated, result.allocation.sum()) == pytest.approx((20, 20, 0))


def test_no_capital_is_enough_where_investing_it_adds_more_risk_than_cover():
    wild = {"Shares": {"weight": 1, "expected_return": 0.05, "volatility": 0.6}}
    with pytest.raises(planner.InfeasibleError, match="No amount of capital"):
        planner.allocate(today(assets=wild))


@pytest.mark.parametrize(
    ("keys", "options", "message"),
    [
        ({}, {"method": "myers"}, "Did you mean myers_read"),
        ({}, {"limit": "tvar"}, "Write ruin_probability"),
        ({"risk_free": None}, {}, "risk_free is missing"),
        ({"limits": {"earnings": {"level": 0.9, "max_loss": 9}}}, {}, "Add ruin_probability"),
    ],
)
def test_what_cannot_be_allocated_is_refused_with_the_way_out(keys, options, message):
    with pytest.raises(planner.InputError, match=message):
        planner.allocate(today(**keys), **options)


def test_side_by_side_a_method_that_lacks_a_rate_is_left_out():
    comparison = planner.compare_allocations(today(risk_free=None))
    assert "euler" not in comparison.table
    assert "risk_free is missing" in comparison.warnings[-1]


def test_the_hybrid_never_reverses_the_signs_of_myers_read():
    company = planner.load(MODELS / "textbook", {"lines.Motor.loss_ratio": 0.4})
    result = planner.allocate(planner.evaluate(company), "hybrid")
    assert not result.allocation[list(company.lines)].any()
    assert "stays unallocated" in result.notes[0]


def test_side_by_side_a_method_whose_parts_no_capital_can_carry_is_left_out():
    """A unit invested covers its own risk only with the help of its expected return."""
    assets = {"Shares": {"weight": 1, "expected_return": 0.2, "volatility": 0.4}}
    comparison = planner.compare_allocations(today(assets=assets))
    assert "euler" in comparison.table and "relative" not in comparison.table
    assert any("relative is left out" in warning for warning in comparison.warnings)


def test_a_note_says_how_much_capital_fixed_expenses_keep_from_the_lines():
    def notes(expenses):
        company = planner.load(MODELS / "textbook", {"lines.Motor.fixed_expenses": expenses})
        return " ".join(planner.allocate(planner.evaluate(company), limit="ruin_probability").notes)

    assert "10 of the capital stays unallocated" in notes(10.3)  # a year's interest is 3%
    assert "unallocated" not in notes(0)


def test_reserves_that_lose_in_the_bad_years_are_not_said_to_profit():
    # The one year in 100 that defaults has reserves 2% adverse, and each unit of them is allowed
    # a deficit of 0.05% / 1% = 5%.
    table = pd.DataFrame({"A": [2.5] + [0.6] * 99, "A reserves": [1.02] + [1.0] * 99})
    stated = {"A": {"premium": 100, "expense_ratio": 0.3, "funds_coefficient": 0, "reserves": 50}}
    result = planner.allocate(on_table(table, {"epd_ratio": 0.0005}, lines=stated), "euler")
    assert result.lines.reserve_risk["A"] == pytest.approx(50 * (0.02 - 0.05), abs=0.001)
    (note,) = (x for x in result.notes if "reserve risk" in x)
    assert "less than the deficit allowed" in note
