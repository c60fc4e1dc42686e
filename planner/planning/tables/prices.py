"""Each line's price, beside its marginal price and the CAPM's fair one."""

import math
from contextlib import suppress

from planner.company.year import Carried, unpaid_shares
from planner.errors import InputError
from planner.insurer.book import Book
from planner.optimization.problem import Problem
from planner.planning.ledger import Ledger
from planner.planning.marginal_prices import break_even_price, implied_elasticity
from planner.risk.capm import Market

_COLUMNS = (
    *("exposure", "rate_change", "yearly_rate_change", "declined_share"),
    *("marginal_price", "fair_price", "implied_elasticity"),
)
_DUST = 1e-9


def price_columns(
    problem: Problem, book: Book, ledger: Ledger | None, left: Carried
) -> dict[str, list[float]]:
    """Prices are shares of the market's, which in year 1 is today's."""
    activities, fair, rows = problem.activities, _fair_prices(problem), []
    for name in activities.keys.lines:
        price, exposure = activities.prices[name], book.exposure(activities, name)
        change, declined = price.rate_change or 0.0, math.nan
        change = book.rate_changes.get(name, 0.0) if name in activities.priced else change
        if name in activities.priced and exposure:
            declined = 1 - exposure / max(price.demand(change), _DUST * exposure)
        before = left.get(("last price", name), (1.0,))[0]
        marginal = ledger.marginal_prices[name] if ledger and exposure else math.nan
        is_as_today = math.isclose(exposure, price.line.premium or 0.0, rel_tol=1e-6)
        rows.append(
            (
                *(exposure, change, price.market_rate * (1 + change) / before - 1),
                0.0 if abs(declined) < 1e-6 else declined,
                *(marginal, fair.get(name, math.nan)),
                implied_elasticity(marginal) if is_as_today else math.nan,
            )
        )
    return dict(zip(_COLUMNS, map(list, zip(*rows, strict=True)), strict=True))


def _fair_prices(problem: Problem) -> dict[str, float]:
    """Gross, for the lines whose prices change, where the model has what the CAPM needs."""
    activities, found = problem.activities, {}
    prices = {name: x for name, x in activities.prices.items() if x.rate_change != 0}
    with suppress(InputError):
        market = Market.of(problem.company, activities, problem.gross) if prices else None
        for name, price in prices.items() if market else ():
            assert market is not None
            i = activities.index[name]
            interest = market.risk_free * activities.funds[i]
            excess = problem.gross.mean[i] + interest - market.premium * market.betas[i]
            if activities.keys.has_later_years and not activities.is_discounted:
                unpaid = enumerate(unpaid_shares(price.line.payout or ()), 1)
                later = sum(x * market.risk_free / (1 + market.risk_free) ** k for k, x in unpaid)
                excess += later * problem.gross.liabilities[i]
            found[name] = break_even_price(price, excess, activities.certain_gains[i] + interest)
    return found
