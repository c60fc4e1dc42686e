"""The calibrated model file: each estimate with its source, and each assumption marked."""

import json
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import pandas as pd

from planner.calibration import dependence
from planner.calibration.assets import CASH, CORPORATES, EQUITIES, AssetEstimate, Market
from planner.calibration.lines import LARGEST_RESERVE_CV, Blend, LineEstimate
from planner.calibration.payout import TAIL_YEARS

EXPENSE_RATIO = 0.26
FIXED_EXPENSE_SHARE = 0.07
PREMIUM_RANGE = 0.25
NEW_BUSINESS_PENALTY = 0.05
ADJUSTMENT_COST = 0.5
WEIGHT_RANGE = 0.10
LEAST_WEIGHT = 0.05
DEFAULT_LOSSES = 0.003
_NOTE_COLUMN = 32


@dataclass(frozen=True)
class Estimates:
    name: str
    code: int
    year: int
    lines: dict[str, LineEstimate]
    correlations: pd.DataFrame
    market: Market
    sources: tuple[str, str]
    notes: list[str]


@dataclass(frozen=True)
class Strength:
    """The capital that is assumed, and the TVaR coverage that it gives today's book."""

    share: float
    capital: float
    coverage: float = 1.0


def write(estimates: Estimates, strength: Strength) -> str:
    sections = [
        _heading(estimates, strength),
        _lines(estimates),
        _assets(estimates.market),
        _correlations(estimates),
        _limits(strength),
    ]
    return "\n\n".join("\n".join(section) for section in sections) + "\n"


def _heading(estimates: Estimates, strength: Strength) -> Iterator[str]:
    market, (claims_file, returns_file) = estimates.market, estimates.sources
    yield from _comment(
        f"Written by planner calibrate for Schedule P group {estimates.code} at the end of "
        f"{estimates.year}, from {claims_file} (net of reinsurance) and {returns_file} "
        f"({market.first_year} to {market.last_year}). Nothing later is used."
    )
    yield from _comment(
        'The data cannot give the values marked "assumed". Replace them with yours.'
    )
    for note in estimates.notes:
        yield from _comment(note)
    yield _key(0, "format", "1")
    yield _key(0, "name", _text(estimates.name))
    yield _key(0, "units", "USD thousands")
    note = f"assumed: {strength.share:.0%} of premium plus reserves"
    yield _key(0, "capital", _amount(strength.capital), note)
    if market.risk_free is not None:
        note = f"assumed: the return on cash in {market.last_year}"
        yield _key(0, "risk_free", f"{market.risk_free:.2%}", note)
    if market.rate_volatility is not None:
        yield _key(0, "basis", "discounted")
        note = "the volatility of Treasuries over their assumed duration"
        yield _key(0, "interest_rate_volatility", f"{market.rate_volatility:.2%}", note)
    yield _key(0, "cost_of_capital", "10%", "assumed: used only for targets")
    if EQUITIES in market.assets:
        yield _key(0, "market", EQUITIES)


def _lines(estimates: Estimates) -> Iterator[str]:
    yield "lines:"
    for name, line in estimates.lines.items():
        yield _key(1, _text(name), "")
        for key, value, note in _line_keys(line, estimates.year):
            yield _key(2, key, value, note)


def _line_keys(line: LineEstimate, year: int) -> Iterator[tuple[str, str, str]]:
    premium = line.premium
    yield "premium", _amount(premium), f"net earned in {year}"
    recent = [f"{y}: {ratio:.0%}" for y, ratio in line.loss_ratios.dropna().tail(3).items()]
    note = "; ".join([_blend(line.loss_ratio, "industry"), *filter(None, [", ".join(recent)])])
    yield "loss_ratio", f"{line.loss_ratio.mean:.1%}", note
    cv_note = f"{_blend(line.yearly_cv, 'peers')}, and the error of the mean"
    yield "loss_cv", f"{line.loss_cv:.1%}", cv_note
    if line.reserves:
        yield "reserves", _amount(line.reserves), "booked ultimates less paid"
        reserve_cv = f"{min(line.reserve_cv.root_mean_square, LARGEST_RESERVE_CV):.1%}"
        yield "reserve_cv", reserve_cv, f"one-year: {_blend(line.reserve_cv, 'peers')}"
    expenses = EXPENSE_RATIO + FIXED_EXPENSE_SHARE
    funds = max(1 - expenses - line.first_year_paid, 0) / 2
    note = (
        f"half of 1 - {expenses:.0%} expenses - {line.first_year_paid:.1%} paid in the first year"
    )
    yield "funds_coefficient", f"{funds:.3f}", f"for the nominal basis: {note}"
    shares = ", ".join(f"{share:.1%}" for share in line.payout)
    yield "payout", f"[{shares}]", f"paid over booked ultimates; the tail takes {TAIL_YEARS} years"
    yield "expense_ratio", f"{EXPENSE_RATIO:.0%}", "assumed"
    if not premium:
        yield "max_premium", "0", "assumed: the line stays in run-off"
        return
    for key, share in (
        ("fixed_expenses", FIXED_EXPENSE_SHARE),
        ("min_premium", 1 - PREMIUM_RANGE),
        ("max_premium", 1 + PREMIUM_RANGE),
    ):
        yield key, _amount(share * premium), f"assumed: {share:.0%} of today's premium"
    yield "new_business_penalty", f"{NEW_BUSINESS_PENALTY:.0%}", "assumed"
    note = f"assumed: a 10% change costs {ADJUSTMENT_COST * 0.1**2:.1%} of premium"
    yield "adjustment_cost", f"{ADJUSTMENT_COST:g}", note


def _assets(market: Market) -> Iterator[str]:
    yield "assets:"
    weights = [round(asset.weight, 3) for asset in market.assets.values()]
    weights[-1] += 1 - sum(weights)
    for (name, asset), weight in zip(market.assets.items(), weights, strict=True):
        yield _key(1, _text(name), "")
        for key, value, note in _return_keys(name, asset, market.risk_free):
            yield _key(2, key, value, note)
        least = max(weight - WEIGHT_RANGE, min(weight, LEAST_WEIGHT))
        yield _key(2, "weight", f"{weight:.1%}", "assumed")
        yield _key(2, "min_weight", f"{least:.1%}", "assumed")
        yield _key(2, "max_weight", f"{min(weight + WEIGHT_RANGE, 1):.1%}", "assumed")


def _return_keys(
    name: str, asset: AssetEstimate, risk_free: float | None
) -> Iterator[tuple[str, str, str]]:
    expected = (risk_free or 0.0) + asset.premium
    if name == CASH:
        yield "expected_return", f"{expected:.2%}", f"risk_free, from {asset.column}"
        yield "volatility", "0", "assumed: held for the year"
        return
    source = f"of {asset.column}" + ("" if risk_free is None else " over cash")
    note = (
        f"mean {source}" if risk_free is None else f"risk_free + {asset.premium:.2%} mean {source}"
    )
    if name == CORPORATES:
        expected -= DEFAULT_LOSSES
        note += f" - {DEFAULT_LOSSES:.1%} assumed defaults"
    yield "expected_return", f"{expected:.2%}", note
    if asset.duration is None:
        yield "volatility", f"{asset.volatility:.1%}", source
        return
    yield "volatility", f"{asset.volatility:.1%}", f"{source}, beyond what interest rates explain"
    note = "its slope on interest rates" if asset.volatility else "assumed: a ten-year bond"
    yield "duration", f"{asset.duration:.1f}", note


def _correlations(estimates: Estimates) -> Iterator[str]:
    yield from _comment(
        f"The data, shrunk towards an assumed prior worth {dependence.PRIOR_YEARS} years: "
        f"{dependence.BETWEEN_ACTIVITIES} between lines, between reserves and between assets, "
        f"{dependence.CLAIMS_WITH_RESERVES} between a line and its own reserves. "
        "Claims and returns are assumed uncorrelated, but for discounting."
    )
    yield "correlations:"
    for matrix in (estimates.correlations, estimates.market.correlations):
        names, values = list(map(_text, matrix.index)), matrix.to_numpy()
        for i, j in combinations(range(len(names)), 2):
            yield f"  - [{names[i]}, {names[j]}, {values[i, j]:z.2f}]"


def _limits(strength: Strength) -> Iterator[str]:
    yield "limits:"
    yield _key(1, "ruin_probability", "0.5%", "assumed")
    yield _key(1, "premium_to_capital", "3", "assumed")
    yield _key(1, "tvar", "")
    yield _key(2, "level", "99%", "assumed")
    note = "assumed: today's, from 1 to 10, so that the plan takes no more risk"
    yield _key(2, "coverage", f"{strength.coverage:g}", note)


def _blend(blend: Blend, others: str) -> str:
    parts = [(blend.weight, "own", blend.own), (1 - blend.weight, others, blend.industry)]
    return ", ".join(f"{who} {value:.1%} weighted {w:.0%}" for w, who, value in parts if w)


def _key(depth: int, key: str, value: str, note: str = "") -> str:
    text = f"{'  ' * depth}{key}: {value}".rstrip()
    return f"{text:<{_NOTE_COLUMN - 2}}  # {_one_line(note)}" if note else text


def _comment(text: str) -> list[str]:
    return textwrap.wrap(_one_line(text), 98, initial_indent="# ", subsequent_indent="# ")


def _one_line(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _text(text: str) -> str:
    """In quotes, unless it is plain words."""
    is_plain = re.fullmatch(r"[^\W\d][\w &.]*\w", text) and text.lower() != "null"
    return text if is_plain else json.dumps(_one_line(text), ensure_ascii=False)


def _amount(amount: float) -> str:
    return f"{amount:.0f}" if amount >= 1000 else f"{amount:.4g}"
