"""The kinds of value that a model states, each with its range and its way of refusing."""

import math
import unicodedata
from dataclasses import dataclass, replace
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict

from planner.company.keys.domains import Domain, ValueKind
from planner.company.names import fold_key, listing
from planner.company.numbers import BadValueError, Number, describe, percent, read_number

_LARGEST = 1e30
_ROUNDING = 1e-12
SKEWED = ("lognormal", "gamma", "pareto")


class Keys(BaseModel):
    """A section of a model: frozen, with no unknown keys, each described by its docstring."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)


@dataclass(frozen=True)
class Amount:
    """A reader of money, or of a plain multiple."""

    least: float = 0.0
    strict: bool = False
    allow_percent: bool = False

    @property
    def domain(self) -> Domain:
        kind = ValueKind.NUMBER if self.allow_percent else ValueKind.MONEY
        least = self.least if math.isfinite(self.least) else None
        return Domain(kind, least=least, strict=self.strict)

    def __call__(self, written: object) -> float:
        number = read_number(written)
        if number.is_percent and not self.allow_percent:
            raise BadValueError(
                f"is {written}, but it is an amount of money", "Write it in the model's units."
            )
        if number.value < self.least or (self.strict and number.value == self.least):
            wanted = f"above {self.least:g}" if self.strict else f"of {self.least:g} or more"
            raise BadValueError(f"is {written}, which is too low", f"Write a number {wanted}.")
        if number.value and not 1 / _LARGEST < abs(number.value) < _LARGEST:
            raise BadValueError(f"is {written}, which is out of range", "Check its units.")
        return number.value


@dataclass(frozen=True)
class Ratio:
    """A reader of a ratio, written 3% or 0.03.

    A bare number beyond `plausible` is taken for a percentage that has lost its sign. Where so
    large a ratio is really meant, the sign says so.
    """

    least: float
    most: float
    plausible: float = math.inf
    strict: bool = False

    @property
    def domain(self) -> Domain:
        return Domain(ValueKind.RATIO, (), self.least, self.most, self.strict, self.plausible)

    def __call__(self, written: object) -> float:
        return self.check(read_number(written), written)

    def check(self, number: Number, written: object) -> float:
        value = number.value
        if not self.strict:  # a formula may leave 100% as 1.0000000000000002
            within = min(max(value, self.least), self.most)
            value = within if abs(value - within) < _ROUNDING else value
        if self._allows(value) and (number.is_percent or abs(value) <= self.plausible):
            return value
        if not number.is_percent and self._allows(value / 100):
            remedy = f"Write {value:.10g}% or {value / 100:.10g}."
            if self._allows(value) and abs(value) <= 5 * self.plausible:
                remedy += f" If you do mean {percent(value)}, write {value * 100:.10g}%."
            raise BadValueError(f"is {written}, which means {percent(value)}", remedy)
        low, high = percent(self.least), percent(self.most)
        span = f"above {low} and below {high}" if self.strict else f"from {low} to {high}"
        raise BadValueError(f"is {written}, which is out of range", f"Write a ratio {span}.")

    def _allows(self, value: float) -> bool:
        return self.least < value < self.most if self.strict else self.least <= value <= self.most


@dataclass(frozen=True)
class Between:
    """A reader of a plain number in a range."""

    least: float
    most: float

    @property
    def domain(self) -> Domain:
        return Domain(ValueKind.NUMBER, least=self.least, most=self.most)

    def __call__(self, written: object) -> float:
        if not self.least <= (value := read_number(written).value) <= self.most:
            remedy = f"Write a number from {self.least:,g} to {self.most:,g}."
            raise BadValueError(f"is {written}, which is out of range", remedy)
        return value


@dataclass(frozen=True)
class WholeNumber:
    least: int
    most: int

    @property
    def domain(self) -> Domain:
        return Domain(ValueKind.WHOLE, least=self.least, most=self.most)

    def __call__(self, written: object) -> int:
        value = read_number(written, ".").value
        if not (value.is_integer() and self.least <= value <= self.most):
            remedy = f"Write a whole number from {self.least:,} to {self.most:,}."
            raise BadValueError(f"is {written}", remedy)
        return int(value)


@dataclass(frozen=True)
class Choice:
    options: tuple[str, ...]

    @property
    def domain(self) -> Domain:
        return Domain(ValueKind.CHOICE, self.options)

    def __call__(self, written: object) -> str:
        if fold_key(written) not in self.options:
            raise BadValueError(
                f"is {describe(written)}, which this version does not offer",
                f"Write {listing(self.options, 'or')}.",
            )
        return fold_key(written)


@dataclass(frozen=True)
class RateOrMethod:
    methods: tuple[str, ...]

    @property
    def domain(self) -> Domain:
        return replace(_RATE.domain, kind=ValueKind.RATIO_OR_CHOICE, choices=self.methods)

    def __call__(self, written: object) -> float | str:
        if fold_key(written) in self.methods:
            return fold_key(written)
        if isinstance(written, str) and written[:1].isalpha():
            remedy = f"Write a rate such as 10%, or {listing(self.methods, 'or')}."
            raise BadValueError(f"is {describe(written)}, which is no rate or method", remedy)
        return _RATE(written)


def read_pattern(written: object) -> tuple[float, ...]:
    """The shares paid in each year."""
    if not isinstance(written, list | tuple | np.ndarray):
        raise BadValueError(f"is {describe(written)}", "Write it like payout: [50%, 30%, 20%].")
    shares = [_PAID(share) for share in written]
    if abs((total := math.fsum(shares)) - 1) > 1e-6:
        raise BadValueError(f"adds up to {percent(total)}", "Make the shares add up to 100%.")
    return tuple(share / total for share in shares)


def read_levels(written: object) -> tuple[float, ...]:
    if not isinstance(written, list | tuple | np.ndarray) or not len(written):
        raise BadValueError(f"is {describe(written)}", "Write a list, like [90%, 99%].")
    return tuple(map(_LEVEL, written))


def read_blend(written: object) -> tuple[float, ...]:
    if not isinstance(written, list | tuple | np.ndarray):
        raise BadValueError(f"is {describe(written)}", "Write a list, like [70%, 30%].")
    return read_pattern(list(map(_PORTION, written)))


def read_curve(written: object) -> tuple[float, ...]:
    if not isinstance(written, list | tuple | np.ndarray) or not len(written):
        raise BadValueError(f"is {describe(written)}", "Write yearly spot rates, like [3%, 3.4%].")
    return tuple(map(_SPOT, written))


def read_changes(written: object) -> tuple[float, ...]:
    if not isinstance(written, list | tuple | np.ndarray):
        raise BadValueError(f"is {describe(written)}", "Write one for each year, like [3%, 2%].")
    return tuple(map(CHANGE, written))


def read_shares(written: object) -> tuple[float, ...]:
    if not isinstance(written, list | tuple | np.ndarray) or not len(written):
        raise BadValueError(f"is {describe(written)}", "Write one for each year, like [60%, 40%].")
    return tuple(map(_PORTION, written))


def read_names(written: object) -> tuple[str, ...]:
    """The names in a list, or one name alone."""
    return tuple(map(read_label, written if isinstance(written, list | tuple) else [written]))


def read_any(written: object) -> object:
    """A value with its numbers parsed, however they are written, and all else as it is."""
    if isinstance(written, list | tuple):
        return list(map(read_any, written))
    try:
        return read_number(written).value
    except BadValueError:
        return written


def read_flag(written: object) -> bool:
    word = fold_key(written)
    if word not in ("true", "yes", "false", "no"):
        raise BadValueError(f"is {describe(written)}", "Write true or false.")
    return word in ("true", "yes")


def read_label(written: object) -> str:
    if isinstance(written, dict | list | tuple):
        raise BadValueError(f"is {describe(written)}, not text", "Put the text in quotes.")
    text = " ".join(str(written).split())
    if any(unicodedata.category(character) in ("Cc", "Cs") for character in text):
        raise BadValueError("holds a control character", "Type it again as plain text.")
    return text


_RATE = Ratio(-1, 10, plausible=0.99)
CHANGE = Ratio(-1, 10, plausible=0.99, strict=True)
_SPOT = Ratio(-0.5, 10, plausible=0.5)
_PAID = Ratio(-1, 1)
_PORTION = Ratio(0, 1)
_LEVEL = Ratio(0, 0.999999)
_T = TypeVar("_T")

PLACEHOLDER, MAY_BE_FILE = object(), object()
NoDefault = Annotated[_T, PLACEHOLDER]
"""For a key whose value in the code only stands for its absence."""
OrFile = Annotated[_T, MAY_BE_FILE]
"""For a section that a model file may replace with the name of a table."""

Label = Annotated[str, BeforeValidator(read_label), Domain(ValueKind.TEXT)]
Flag = Annotated[bool, BeforeValidator(read_flag), Domain(ValueKind.FLAG)]
Money = Annotated[float, BeforeValidator(Amount())]
PositiveMoney = Annotated[float, BeforeValidator(Amount(strict=True))]
SignedMoney = Annotated[float, BeforeValidator(Amount(least=-math.inf))]
Multiple = Annotated[float, BeforeValidator(Amount(allow_percent=True))]
PositiveMultiple = Annotated[float, BeforeValidator(Amount(strict=True, allow_percent=True))]
Elasticity = Annotated[float, BeforeValidator(Between(0.01, 1000))]
Seconds = Annotated[
    float, BeforeValidator(Amount(strict=True)), Domain(ValueKind.NUMBER, least=0, strict=True)
]
Share = Annotated[float, BeforeValidator(Ratio(0, 10, plausible=1))]
ClaimsRatio = Annotated[float, BeforeValidator(Ratio(0, 100, plausible=3))]
Rate = Annotated[float, BeforeValidator(_RATE)]
StatedCostOfCapital = Annotated[
    float | str,
    BeforeValidator(RateOrMethod(("capm", "build_up", "pure_play", "full_information"))),
]
Coefficient = Annotated[float, BeforeValidator(Amount(least=-100, allow_percent=True))]
SignedAmount = Annotated[float, BeforeValidator(Amount(least=-math.inf, allow_percent=True))]
Mean = Annotated[float, BeforeValidator(Ratio(-1, 100, plausible=3))]
ShockSize = Annotated[float, BeforeValidator(Ratio(-1, 100, plausible=0.99))]
DevelopmentShare = Annotated[float, BeforeValidator(Ratio(-0.9, 10, plausible=0.99))]
Correlation = Annotated[float, BeforeValidator(Ratio(-1, 1))]
Portion = Annotated[float, BeforeValidator(_PORTION)]
Adjustment = Annotated[float, BeforeValidator(Ratio(-0.13, 0.13))]
Volatility = Annotated[float, BeforeValidator(Ratio(0, 1, plausible=0.2))]
Count = Annotated[int, BeforeValidator(WholeNumber(0, 10**6))]
Names = Annotated[tuple[str, ...], BeforeValidator(read_names), Domain(ValueKind.NAMES)]
NameList = Annotated[tuple[Label, ...], Domain(ValueKind.NAME_LIST)]
YieldCurve = Annotated[tuple[float, ...], BeforeValidator(read_curve), _SPOT.domain.listed()]
Pattern = Annotated[tuple[float, ...], BeforeValidator(read_pattern), _PAID.domain.listed()]
Change = Annotated[float, BeforeValidator(CHANGE)]
YearlyChanges = Annotated[tuple[float, ...], BeforeValidator(read_changes), CHANGE.domain.listed()]
YearlyShares = Annotated[tuple[float, ...], BeforeValidator(read_shares), _PORTION.domain.listed()]
YearNumber = Annotated[int, BeforeValidator(WholeNumber(1, 10))]
# At 100% a higher price would bring nothing but claims.
Selection = Annotated[float, BeforeValidator(Ratio(0, 0.95))]
TaxRate = Annotated[float, BeforeValidator(Ratio(0, 0.99))]
Weight = Annotated[float, BeforeValidator(Ratio(-100, 100, plausible=1))]
FundsCoefficient = Annotated[float, BeforeValidator(Ratio(0, 100, plausible=15))]
# From 50% up, the ruin limit is no longer convex.
SmallRatio = Annotated[float, BeforeValidator(Ratio(0, 0.5, strict=True))]
Gap = Annotated[float, BeforeValidator(Ratio(0, 0.5))]
Level = Annotated[float, BeforeValidator(Ratio(0.5, 1, strict=True))]
Confidence = Annotated[float, BeforeValidator(Ratio(0.5, 0.9999))]
Levels = Annotated[tuple[float, ...], BeforeValidator(read_levels), _LEVEL.domain.listed()]
Blend = Annotated[tuple[float, ...], BeforeValidator(read_blend), _PORTION.domain.listed()]
# One end of each is the mean, past which the measure is not convex.
WangShift = Annotated[float, BeforeValidator(Between(0, 6))]
HazardPower = Annotated[float, BeforeValidator(Between(0.05, 1))]
DualPower = Annotated[float, BeforeValidator(Between(1, 10_000))]
# At 2 or fewer, Student's t has no variance to match.
DegreesOfFreedom = Annotated[
    float, BeforeValidator(Amount(2, strict=True)), Domain(ValueKind.NUMBER, least=2, strict=True)
]
ReturnPeriod = Annotated[
    float, BeforeValidator(Amount(1, strict=True)), Domain(ValueKind.NUMBER, least=1, strict=True)
]
# These have readers of their own.
StatedTable = Annotated[Any, Domain(ValueKind.TABLE)]
StatedCorrelations = Annotated[Any, Domain(ValueKind.CORRELATIONS)]
AnyValue = Annotated[Any, BeforeValidator(read_any), Domain(ValueKind.ANY)]
