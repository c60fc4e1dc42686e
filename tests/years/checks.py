"""What must be true of any plan over several years."""

from itertools import pairwise

import numpy as np
import pytest

import planner
from planner.planning.workspace import Workspace
from tests.together.checks import close, written


def check_statements(plan):
    years = [year.statement for year in (plan.horizon.years if plan.horizon else [plan])]
    for x in years:
        assert x.net_premium - x.net_claims - x.net_expenses == close(x.underwriting_result)
        income = x.underwriting_result + x.discounting + x.run_off + x.investment_income
        assert income - x.other_losses - x.capital_raising_cost - x.tax == close(x.profit_after_tax)
        assert x.opening_capital - x.dividend + x.profit_after_tax == close(x.closing_capital)
        cash = x.net_premium - x.net_expenses - x.claims_paid + x.investment_income
        cash -= x.other_losses + x.tax + x.dividend + x.capital_raising_cost
        assert x.opening_assets + cash == close(x.closing_assets)
    for before, after in pairwise(years):
        for item in ("assets", "reserves", "capital"):
            assert after[f"opening_{item}"] == close(before[f"closing_{item}"], 1e-6), item


def check_ledgers(plan):
    for year in plan.horizon.years:
        assert not year.ledger.empty
        assert abs(year.ledger.sum(axis=1)).max() < 1e-7
        assert not year.constraints.shadow_price[~year.constraints.binding].any()


def check_prices(plan, most=3, error=2e-3):
    """Each is that of moving a limit in every year, and is confirmed by a second solve."""
    rows = plan.constraints
    rows = rows[(rows.shadow_price.abs() > 0) & (rows.limit != 0)]
    rows = rows[~rows.index.str.endswith("max_share") | (rows.limit != 1)]
    prices = [(x.Index, x.limit, x.unit, x.shadow_price) for x in rows.itertuples()]
    if plan.capital_price is not None:
        prices.append(("capital", plan.capital, "money", plan.capital_price))
    workspace = Workspace(plan.company)
    for k in np.random.default_rng(0).permutation(len(prices))[:most]:
        address, limit, unit, price = prices[k]
        step = 1e-5 * abs(limit) * np.sign(price)
        moved = [address]
        if address.endswith("_share") and plan.constraints.kink[address]:
            ends = [f"{address.rpartition('.')[0]}.{end}_share" for end in ("min", "max")]
            moved = ends if plan.constraints.limit.reindex(ends).eq(limit).all() else moved
        again = workspace.plan(dict.fromkeys(moved, written(float(limit + step), unit)))
        assert again.objective - plan.objective == close(price * step, error, 1e-9), address


def as_a_proposal(plan):
    """The plan's decisions, as management would state them."""
    rows = {}
    for year in plan.horizon.years:
        figures = {"dividend": year.statement.dividend}
        figures |= {f"{name} premium": x for name, x in year.lines.premium.items()}
        for name, x in year.lines.yearly_rate_change.items():
            figures[f"{name} yearly rate change"] = f"{100 * x!r}%"
        figures |= {f"{name} weight": f"{100 * x!r}%" for name, x in year.assets.weight.items()}
        figures |= {f"{name} share": min(x, 1) for name, x in year.reinsurance.share.items()}
        for label, figure in figures.items():
            rows.setdefault(label, {})[f"year_{year.year}"] = figure
    return rows


def check_following_it(plan):
    """Typed in as management's plan, it gives the same statements and breaks no limit."""
    followed = planner.evaluate(
        plan.company.with_changes({"proposal": as_a_proposal(plan)}), proposal=True
    )
    assert followed.breaks == ()
    for given, planned in zip(followed.horizon.years, plan.horizon.years, strict=True):
        items = planned.statement.index.drop(
            planned.statement.filter(regex="^closing.*ratio").index
        )
        assert given.statement[items].tolist() == pytest.approx(
            planned.statement[items].tolist(), rel=1e-5, abs=1e-5, nan_ok=True
        )
