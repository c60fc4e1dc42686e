"""Limits, addresses and risk figures in a director's words."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from planner.company.company import Company, paths_in
from planner.company.keys.schema import holds_names
from planner.company.names import listing
from planner.company.numbers import BadValueError
from planner.errors import Path
from planner.planning.limited_by import Brake
from planner.planning.plan import Plan, workings_of
from planner.report.formats import MoneyFormat, stated
from planner.risk.limits.info import COMPANY_LIMITS, LimitInfo

_LIMITS = {info.path: info for info in COMPANY_LIMITS.values()}
_FEW_LINES = 12
_KEYS = {
    "min": "minimum",
    "max": "maximum",
    "cv": "CV",
    "tvar": "TVaR",
    "wang": "Wang shift",
    "risk_free": "risk-free rate",
    "funds_coefficient": "funds per unit of premium",
    "new_business_penalty": "new-business penalty",
}
_TERMS = {"gain_confidence": "caution"}
_CAUSES = {
    "fixed": "today's premium",
    "unprofitable": "not worth writing",
    "minimum": "its minimum",
    "maximum": "its maximum",
    "min_growth": "floor on growth",
    "max_growth": "cap on growth",
    "demand": "demand curve",
    "gain_confidence": "caution",
    "later_changes": "effect on later changes",
    "later_reserves": "effect of later reserves",
}
_EVERY = {
    "lines": "line",
    "assets": "asset",
    "reinsurance": "treaty",
    "catastrophes": "peril",
    "other_risks": "other risk",
}


class RiskFigure(NamedTuple):
    """The label, the shorter heading and the unit of an entry in a plan's `risk`."""

    label: str
    heading: str
    unit: str = "money"


_RISKS = {
    "sd": RiskFigure("Standard deviation of the result", "Standard deviation"),
    "var": RiskFigure("Loss exceeded in {} of years (VaR)", "VaR"),
    "tvar": RiskFigure("Mean loss in the worst {} of years (TVaR)", "TVaR"),
    "spectral": RiskFigure("Mean loss weighted to bad years (spectral)", "Spectral measure"),
    "earnings": RiskFigure("Mean loss in the worst {} of years", "Earnings TVaR"),
    "ruin_probability": RiskFigure("Ruin probability", "Ruin probability", "ratio"),
    "epd_ratio": RiskFigure("Policyholder deficit (EPD) ratio", "EPD ratio", "ratio"),
    "log_volatility": RiskFigure("Log-volatility", "Log-volatility", "ratio"),
    "skewness": RiskFigure("Skewness of the loss", "Skewness", "multiple"),
    "rbc": RiskFigure("Risk-based capital (RBC)", "RBC"),
    "rating": RiskFigure("Rating capital", "Rating capital"),
    "solvency_ii": RiskFigure("Solvency capital requirement (SCR)", "SCR"),
}


class _Wording(NamedTuple):
    """Words for a path, with the user's name that begins them, as in a LimitInfo."""

    label: str
    name: str | None = None


def board_money(company: Company) -> MoneyFormat:
    """The format of money in sentences and the pack: a digit fewer, unless the lines are many."""
    return MoneyFormat(company.capital * (10 if len(company.lines) <= _FEW_LINES else 1))


def in_words(about: Plan | Company, address: str) -> str:
    """An address as it stands inside a sentence, after "the": Motor maximum premium."""
    return _wording(about, address).label


def label(about: Plan | Company, address: str) -> str:
    """An address as it stands alone. Only a plan knows the limits that were added in Python."""
    return _alone(_wording(about, address))


def without_addresses(plan: Plan, text: str) -> str:
    """A warning with words for the addresses of the limits that it names."""
    limits = workings_of(plan).limits
    for address in sorted((x for x in limits if x in text), key=len, reverse=True):
        text = text.replace(address, f"the limit on {in_words(plan, address)}")
    return upper_first(text)


def path_label(path: Path) -> str:
    return _alone(_path_wording(path))


def key_label(path: Path) -> str:
    """The key of a line, asset or treaty, without its name."""
    return upper_first(_keys(path, 2))


def limits_in_words(about: Plan | Company, addresses: Sequence[str]) -> str:
    """A phrase such as "the limits on ruin probability and premium to capital"."""
    words = [in_words(about, address) for address in addresses]
    noun = "limits" if words[1:] else "limit"
    return f"the {noun} on {listing(words, most=4 if len(words) == 4 else 3)}"


def brake_in_words(brake: Brake) -> str:
    """What an activity is limited by."""
    if isinstance(brake, LimitInfo):
        return f"{limit_heading(brake)} limit"
    return _CAUSES.get(brake) or key_words(brake) if brake else ""


def limit_heading(info: LimitInfo) -> str:
    return info.heading or _alone(info)


def term_label(plan: Plan, term: str) -> str:
    """The heading of a column of the ledger."""
    info = workings_of(plan).limits.get(term)
    return brake_in_words(info) if info else upper_first(_TERMS.get(term) or key_words(term))


def risk_figure(company: Company, key: str) -> RiskFigure:
    """The figure at a key of `risk`, labelled with the level of the limit that defines it."""
    figure = _RISKS.get(key) or RiskFigure(upper_first(key), upper_first(key))
    level = getattr(getattr(company.limits, key, None), "level", None)
    if level is None:
        return figure
    label = figure.label.format(stated(1 - level, "ratio"))
    return RiskFigure(label, f"{figure.heading} at {stated(level, 'ratio')}", figure.unit)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def upper_first(text: str) -> str:
    return text[:1].upper() + text[1:]


def lower_first(text: str) -> str:
    return text[:1].lower() + text[1:]


def verb(advice: str, row: Any, name: str = "") -> str:
    """Advice on an activity, alone or before its name. To raise a line would suggest its price."""
    if advice == "hold" and not row.today:
        return f"stay out of {name}" if name else "stay out"
    if row.kind == "line":
        advice = {"raise": "grow", "lower": "shrink"}.get(advice, advice)
    return f"{advice} {name}" if name else advice


def _alone(wording: LimitInfo | _Wording) -> str:
    """The label with a capital, unless a user's name begins it."""
    return wording.label if wording.name else upper_first(wording.label)


def _wording(about: Plan | Company, address: str) -> LimitInfo | _Wording:
    if isinstance(about, Plan):
        workings = workings_of(about)
        if address in workings.decisions:
            return _path_wording(workings.decisions[address])
        return workings.limits.get(address) or _wording(about.company, address)
    try:
        path, *others = paths_in(about, address)
    except BadValueError:  # a rule among yes/no decisions may have no key of its own
        return _Wording(address, address)
    if others:
        return _Wording(f"{_keys(path, 2)} of every {_EVERY.get(path[0], 'entry')}")
    return _path_wording(path)


def _path_wording(path: Path) -> LimitInfo | _Wording:
    match path:
        case _ if path in _LIMITS:
            return _LIMITS[path]
        case ("correlations", first, second):
            return _Wording(f"correlation of {first} and {second}")
        case ("programmes", name):
            return _Wording(f"{name} programme", name)
        case ("catastrophes", name, "lines", line):
            return _Wording(f"{name} share falling on {line}", name)
        case (section, name, *_) if section in _EVERY:
            return _Wording(f"{name} {_keys(path, 2)}".rstrip(), name)
        case ("limits", key, name, *_) if holds_names(path[:2]):
            return _Wording(f"{name} {_keys(path, 3)}".rstrip(), name)
        case ("limits", key, _, *_) if key in COMPANY_LIMITS:
            return _Wording(f"{limit_heading(COMPANY_LIMITS[key])} {_keys(path, 2)}")
    return _Wording(_keys(path, 1 if path[0] == "limits" and path[1:] else 0))


def _keys(path: Path, start: int) -> str:
    """The parts of a path from `start` on: keys in words, and names as they are."""
    parts = enumerate(path[start:], start)
    return " ".join(part if holds_names(path[:k]) else key_words(part) for k, part in parts)


def key_words(key: str) -> str:
    return _KEYS.get(key) or " ".join(_KEYS.get(word, word) for word in key.split("_"))
