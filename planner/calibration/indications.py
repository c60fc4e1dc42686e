"""Each key of a calibrated model: its value as it is written, its error and its source."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from planner.arrays import Floats
from planner.calibration.asset_classes import CASH, CORPORATES, EQUITIES
from planner.calibration.assets import AssetEstimate, MarketEstimate
from planner.calibration.betas import Beta
from planner.calibration.estimates import Estimates
from planner.calibration.lines import LineEstimate
from planner.calibration.reserve_risk import OWN_PERSISTENCE
from planner.company.estimates import ASSUMED
from planner.errors import Path

EXPENSE_RATIO = 0.26
FIXED_EXPENSE_SHARE = 0.07
PREMIUM_RANGE = 0.25
NEW_BUSINESS_PENALTY = 0.05
GAIN_CONFIDENCE = 0.75
TAX_RATE = 0.21
SKEWNESS = 0.5
WEIGHT_RANGE = 0.10
LEAST_WEIGHT = 0.05
DEFAULT_LOSSES = 0.003
MOST_CV = 100
_LEAST_CV = 5e-4
"""Any less is written as 0."""
_BACKTEST = "the back-test on Schedule P"


@dataclass(frozen=True)
class Indication:
    value: str | list[str]
    source: str
    error: str | None = None
    range: tuple[str, str] | None = None
    """The low and high ends of an assumption that moves the plan."""


Indications = Iterator[tuple[str, Indication]]


@dataclass(frozen=True)
class Footing:
    """The values from which other indications follow. The user may have selected any of them."""

    premiums: dict[str, float]
    weights: dict[str, float]
    risk_free: float | None
    capital_share: float = 0.4
    coverage: float = 1.0


def indications(estimates: Estimates, footing: Footing) -> dict[Path, Indication]:
    found: dict[Path, Indication] = {(key,): x for key, x in _company(estimates, footing)}
    for name, line in estimates.lines.items():
        keys = [*_claims(line, estimates.betas[name]), *_terms(footing.premiums[name])]
        found |= {("lines", name, key): x for key, x in keys}
    for name, weight in usual_weights(estimates.market).items():
        keys = [
            *_returns(name, estimates.market, footing),
            *_weights(weight, footing.weights[name]),
        ]
        found |= {("assets", name, key): x for key, x in keys}
    found["scenarios", "count"] = _assumed("100000", "for checking the plan on skewed claims")
    return found | dict(_correlations(estimates)) | _limits(footing)


def usual_weights(market: MarketEstimate) -> dict[str, float]:
    shares = np.cumsum([asset.weight for asset in market.assets.values()]).round(3)
    return dict(zip(market.assets, np.diff(shares, prepend=0).tolist(), strict=True))


def _assumed(value: str, why: str = "", ends: tuple[str, str] | None = None) -> Indication:
    return Indication(value, f"{ASSUMED}: {why}" if why else ASSUMED, range=ends)


def _company(estimates: Estimates, footing: Footing) -> Indications:
    records, market = estimates.records, estimates.market
    for key, label in (("name", records.name), ("units", records.units)):
        if label:
            yield key, Indication(label, records.source)
    exposure = sum(footing.premiums[name] + x.reserves for name, x in estimates.lines.items())
    capital = _amount(float(f"{footing.capital_share * exposure:.3g}"))
    yield "capital", _assumed(capital, f"{footing.capital_share:.0%} of premium plus reserves")
    if market.risk_free is not None and market.source:
        why = f"the latest return on cash in {market.source}"
        yield "risk_free", _assumed(f"{market.risk_free:z.2%}", why)
    if market.rate_volatility is not None:
        yield "basis", _assumed("discounted")
        source = "the volatility of Treasuries over their assumed duration"
        yield "interest_rate_volatility", _spread(market.rate_volatility, market.periods, source, 2)
    yield "cost_of_capital", _assumed("10%", "used only for targets")
    yield (
        "tax_rate",
        _assumed(f"{TAX_RATE:.0%}", "the US federal rate, used for returns and targets"),
    )
    yield "gain_confidence", Indication(f"{GAIN_CONFIDENCE:.0%}", _BACKTEST)
    if EQUITIES in market.assets:
        yield "market", _assumed(EQUITIES)


def _claims(line: LineEstimate, beta: Beta | None) -> Indications:
    pick, known, risk = line.pick, line.experience, line.reserve_risk
    yield "premium", Indication(_amount(line.premium), f"earned in {known.origins[-1]}")
    source = _blend(pick.credibility, pick.own, pick.others, pick.collective)
    source += "" if np.all(known.on_level == 1) else ", at next year's rates and costs"
    source += "".join(f"; {option}" for option in known.adjusted_by)
    yield "loss_ratio", Indication(f"{pick.mean:.1%}", source, f"{pick.error:.1%}")
    source = f"years vary by {100 * pick.yearly_sd:.1f} points, and the error of loss_ratio adds"
    if pick.cv > MOST_CV:
        source += f"; {pick.cv:,.0%} is cut to the most that a model takes"
    yield "loss_cv", _spread(min(pick.cv, MOST_CV), pick.freedom, source)
    if pick.cv >= _LEAST_CV:
        yield "skewness", Indication(f"{SKEWNESS:g}", _BACKTEST)
    if beta is not None:
        source = (
            f"{beta.slope:z.2f} ± {beta.slope_error:.2f} on {beta.years} years, shrunk towards 0"
        )
        yield "beta", Indication(f"{beta.mean:z.3f}", source, f"{beta.error:.3f}")
    yield "payout", Indication(_shares(line.payout), "the chain ladder on paid claims, with a tail")
    if line.reserves:
        ladder = f"the chain ladder on {'paid' if known.incurred is None else 'incurred'} claims"
        source = "as booked" if known.is_booked else f"{ladder}, with a tail of {known.tail:.3f}"
        error = _amount(line.reserves_error)
        yield "reserves", Indication(_amount(line.reserves), f"{source}; Mack's error", error)
        source = f"Merz-Wüthrich: {_blend(risk.weight, risk.own, 'peers', risk.peers)}"
        source += "" if risk.factor == 1 else f"; times {risk.factor:g}, from {_BACKTEST}"
        yield "reserve_cv", _spread(risk.cv, risk.freedom, source)
        if risk.cv >= _LEAST_CV:
            yield "reserve_skewness", Indication(f"{SKEWNESS:g}", _BACKTEST)
        if (past := line.run_off) is not None:
            source = (
                f"the industry's recent {past.industry:+z.1%} a year, and {OWN_PERSISTENCE:.0%} "
                f"of the company's {past.beyond:+z.1%} beyond that"
            )
            yield "reserve_development", Indication(f"{past.expected:z.1%}", source)
        yield "reserve_payout", Indication(_shares(line.reserve_payout), "payout, by origin")
    expenses, paid = EXPENSE_RATIO + FIXED_EXPENSE_SHARE, line.payout[0] * pick.mean
    source = f"for the nominal basis: half of 1 - {expenses:.0%} expenses - {paid:.1%} paid at once"
    yield "funds_coefficient", Indication(f"{max(1 - expenses - paid, 0) / 2:.3f}", source)


def _terms(premium: float) -> Indications:
    yield "expense_ratio", _assumed(f"{EXPENSE_RATIO:.0%}", ends=("23%", "29%"))
    if not premium:
        yield "max_premium", _assumed("0", "the line stays in run-off")
        return
    for key, share in (
        ("fixed_expenses", FIXED_EXPENSE_SHARE),
        ("min_premium", 1 - PREMIUM_RANGE),
        ("max_premium", 1 + PREMIUM_RANGE),
    ):
        yield key, _assumed(_amount(share * premium), f"{share:.0%} of today's premium")
    yield "new_business_penalty", _assumed(f"{NEW_BUSINESS_PENALTY:.0%}", ends=("0%", "10%"))


def _returns(name: str, market: MarketEstimate, footing: Footing) -> Indications:
    asset: AssetEstimate = market.assets[name]
    over = "" if market.risk_free is None else " over cash"
    expected = asset.premium + ((footing.risk_free or 0.0) if over else 0.0)
    if name == CASH:
        yield "expected_return", Indication(f"{expected:z.2%}", "risk_free")
        yield "volatility", _assumed("0", "held for the year")
        return
    source = f"{asset.premium:.2%}, the mean of {asset.column}{over}"
    if asset.own_premium is not None:
        own = f"the mean of {asset.column}{over}, {asset.own_premium:.2%}"
        source = f"{asset.premium:.2%}: {own}, shrunk towards a common price of risk"
    if over:
        source = f"risk_free + {source}"
    if name == CORPORATES:
        expected -= DEFAULT_LOSSES
        source += f", less {DEFAULT_LOSSES:.1%} assumed defaults"
    yield "expected_return", Indication(f"{expected:z.2%}", source, f"{asset.premium_error:.2%}")
    beyond = "" if asset.duration is None else ", beyond what interest rates explain"
    yield "volatility", _spread(asset.volatility, market.periods, f"{asset.column}{over}{beyond}")
    if asset.duration_error is not None:
        source, error = "its slope on interest rates", f"{asset.duration_error:.1f}"
        yield "duration", Indication(f"{asset.duration:z.1f}", source, error)
    elif asset.duration is not None:
        yield "duration", _assumed(f"{asset.duration:.1f}", "a ten-year bond")


def _weights(usual: float, weight: float) -> Indications:
    yield "weight", _assumed(f"{usual:.1%}")
    yield "min_weight", _assumed(f"{max(weight - WEIGHT_RANGE, min(weight, LEAST_WEIGHT)):.1%}")
    yield "max_weight", _assumed(f"{min(weight + WEIGHT_RANGE, 1):.1%}")


def _correlations(estimates: Estimates) -> Iterator[tuple[Path, Indication]]:
    for shrunk in (estimates.correlations, estimates.market.correlations):
        names, values, errors = list(shrunk.matrix.index), shrunk.matrix.to_numpy(), shrunk.errors
        for i, j in combinations(range(len(names)), 2):
            source = f"{shrunk.periods[i, j]:.0f} periods, shrunk"
            indication = Indication(f"{values[i, j]:z.2f}", source, f"{errors[i, j]:.2f}")
            yield ("correlations", names[i], names[j]), indication


def _limits(footing: Footing) -> dict[Path, Indication]:
    why = "today's, from 1 to 10, so the plan takes no more risk than today. It is no requirement"
    return {
        ("limits", "tvar", "level"): _assumed("99%"),
        ("limits", "tvar", "coverage"): _assumed(f"{footing.coverage:g}", why),
        ("limits", "ruin_probability"): _assumed("0.5%"),
        ("limits", "premium_to_capital"): _assumed("3"),
    }


def _spread(sd: float, freedom: float, source: str, decimals: int = 1) -> Indication:
    """The indication of a standard deviation, with the normal error sd / √(2·freedom)."""
    error = f"{sd / math.sqrt(2 * freedom):.{decimals}%}"
    return Indication(f"{sd:.{decimals}%}", source, error if sd else None)


def _blend(weight: float, own: float, others: str, theirs: float) -> str:
    parts = [(weight, "own", own), (1 - weight, others, theirs)]
    return ", ".join(f"{who} {value:.1%} weighted {w:.0%}" for w, who, value in parts if w)


def _shares(pattern: Floats) -> list[str]:
    return [f"{share:.1%}" for share in pattern]


def _amount(amount: float) -> str:
    digits = np.format_float_positional(amount, 4, fractional=False, trim="-")
    return f"{amount:.0f}" if amount >= 1000 else digits
