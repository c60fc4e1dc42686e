"""A company as it stands in one year of its horizon."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np

from planner.company.keys.lines import Line
from planner.company.keys.schema import Model
from planner.company.names import reserves_of

Carried = Mapping[tuple[str, str], tuple[float, ...]]
"""By kind and name, what the past leaves to a year and to each year after it, in money."""

_LONGEST_CURVE = 60


@dataclass(frozen=True)
class Year:
    """Where a company is in time. The default is today, with all of its horizon ahead."""

    number: int = 1
    is_alone: bool = False
    """Whether it is that one year, with the changes up to it applied, and no later years."""
    is_linked: bool = False
    """Whether what earlier years leave is a variable, as in a program of several years."""
    carried: Carried = field(default_factory=dict)
    rate_changes: Mapping[str, float] = field(default_factory=dict)
    """Prices against the market's that are settled, in place of those stated or to be chosen."""

    def market_rate(self, line: Line) -> float:
        """The market's price of a unit of exposure, which today is 1."""
        return _compounded(line.market_rate_changes[: self.number - 1])

    def trend(self, line: Line) -> float:
        """The claims of a unit of exposure, over today's."""
        return _compounded(line.loss_trends[: self.number - 1])


def keys_in(today: Model, year: Year) -> Model:
    """The keys with that year's capital, reserves and interest rates."""
    known = {key: amounts[0] for key, amounts in year.carried.items() if amounts}
    if year.number == 1 and not known:
        return today
    lines = {
        name: line.model_copy(
            update={"reserves": known.get(("reserves", reserves_of(name)), line.reserves)}
            | (_in_a_later_year(line, year.number) if year.number > 1 else {})
        )
        for name, line in today.lines.items()
    }
    changes = {"lines": lines, "capital": known.get(("capital", ""), today.capital)}
    if year.number > 1:
        treaties = today.reinsurance.items()
        changes["reinsurance"] = {name: x for name, x in treaties if not x.is_on_reserves}
        changes |= _forward_rates(today.yield_curve, year.number - 1) if today.yield_curve else {}
    return today.model_copy(update=changes)


def unpaid_shares(payout: Sequence[float]) -> list[float]:
    """The payments still to come on all earlier years' claims, per unit of a year's claims."""
    return [max(math.fsum(payout[k:]), 0.0) for k in range(1, len(payout))]


def reserve_payout(line: Line) -> tuple[float, ...] | None:
    """The stated pattern, or else that of a line that has always been this size."""
    if line.reserve_payout is not None or line.payout is None:
        return line.reserve_payout
    return _as_shares(unpaid_shares(line.payout))


def _in_a_later_year(line: Line, number: int) -> dict[str, object]:
    """Its reserves have the pattern that they would have if they stayed at today's amount.

    That pattern only times them. Their value is that of the claims really unpaid.
    """
    once: dict[str, object] = {"entry_cost": 0.0, "exit_cost": 0.0}
    if line.payout is None:
        return once
    claims = line.reserves / (math.fsum(unpaid_shares(line.payout)) or 1.0) or 1.0
    streams = [[claims * x for x in line.payout[age:]] for age in range(1, number)]
    streams.append([line.reserves * x for x in (reserve_payout(line) or ())[number - 1 :]])
    unpaid = [math.fsum(due) for due in zip_longest(*streams, fillvalue=0.0)]
    return once | {"reserve_payout": _as_shares(unpaid)}


def _as_shares(amounts: Sequence[float]) -> tuple[float, ...]:
    total = math.fsum(amounts)
    return tuple(x / total for x in amounts) if total > 1e-9 else (1.0,)


def _forward_rates(curve: Sequence[float], after: int) -> dict[str, object]:
    """The spot rates that today's curve implies for so many years from now."""
    years = np.arange(after, after + _LONGEST_CURVE + 1)
    growth = (1 + np.interp(years, np.arange(1, len(curve) + 1), curve)) ** years
    rates = ((growth[1:] / growth[0]) ** (1 / (years[1:] - after)) - 1).tolist()
    return {"risk_free": rates[0], "yield_curve": tuple(rates)}


def _compounded(changes: Sequence[float]) -> float:
    return math.prod(1 + change for change in changes)
