"""What layers, and treaties that are net of others, recover in each scenario."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from planner.arrays import Vector
from planner.company.keys.treaties import stated_name
from planner.errors import Fault, InputError
from planner.insurer import cessions
from planner.insurer.activities import Activities
from planner.insurer.treaties.cover import ByLine, Recovered, SharedOut, Years
from planner.risk.distributions.distribution import TreatyMeans
from planner.risk.distributions.scenarios import Scenarios
from planner.risk.simulation.catastrophes import Catastrophe, Events
from planner.risk.simulation.reach import Reach, large_events, together

_LEAST = 1e-9
NUDGE = 1e-6
_SPREAD = 1.4


class Recovery(NamedTuple):
    """What one treaty pays in each year at a share of 100%, in the units of a position."""

    recovered: Recovered
    """Not discounted."""
    premium: float
    share: float

    @property
    def claims(self) -> ByLine:
        return self.recovered.by_line().annual


def event_years(
    activities: Activities,
    perils: Mapping[str, Catastrophe],
    events: Mapping[str, Events],
    covered: Collection[str],
    count: int,
) -> Years:
    """So many years of these perils' events alone, for these activities."""
    at, drawn = activities.at(covered), events.values()
    ratios = [x.losses @ perils[n].loading(activities)[:, at] for n, x in events.items()]
    by_line = np.vstack([np.zeros((0, len(at))), *ratios]).T.copy()
    return Years(
        count,
        {},
        dict(zip(covered, by_line, strict=True)),
        np.concatenate([np.zeros(0, dtype=np.intp), *(x.years for x in drawn)]),
        np.concatenate([np.zeros(0), *(x.times for x in drawn)]),
        np.repeat(np.arange(len(events)), [len(x.years) for x in drawn]),
        tuple(events),
    )


def recoveries(activities: Activities, years: Years, position: Vector) -> dict[str, Recovery]:
    """Each treaty's recoveries by line and year, for the book at this position."""
    position = with_some_premium(activities, position)
    large = together(
        large_events(activities, years, position, position, activities.treaties).values()
    )
    years = years.only(np.arange(years.count), large)
    return dict(in_turn(activities, list(activities.covers), years, position))


class _Column(NamedTuple):
    """A treaty's figures per unit of its size, or their slopes."""

    recovered: Vector
    """Less reinstatement premiums, in each year in which it may pay."""
    surcharge: float
    """Its premium beyond its size, which is the rate on its lines' premium."""


class TreatyColumns:
    """The treaties' part of the scenarios. It keeps what a search's next step can use again."""

    def __init__(
        self,
        activities: Activities,
        years: Years,
        chances: Vector,
        factors: Mapping[str, float] | None = None,
    ) -> None:
        """`factors` are the `price_factors`, where other scenarios have settled them."""
        self.activities, self.years = activities, years
        self._chances, self._factors = chances, factors
        names = cessions.on_scenarios(activities)
        self._chains = {name: cessions.with_inuring(activities, name) for name in names}
        self._influences = {n: _influences(activities, x) for n, x in self._chains.items()}
        self._reach: Reach | None = None
        self._latest: dict[str, tuple[bytes, list[_Column]]] = {}

    def added_to(self, gross: Scenarios, position: Vector, marginal: bool) -> Scenarios:
        """Scenarios that are exact at this position.

        Each treaty has a column of recoveries per unit of ceded premium. Those change as lines and
        inuring treaties do, and with `marginal` there is a column for each such change too.
        """
        activities, names = self.activities, list(self._chains)
        at, book = activities.index, with_some_premium(activities, position)
        reach = self._reach_at(book, _SPREAD if marginal else 1.0)
        moving = [n for n in cessions.nonlinear(activities) if marginal and book[at[n]] > _LEAST]
        sizes = sorted({i for name in moving for i in self._influences[name]})
        block = np.zeros((len(names) + len(sizes), gross.count))
        means, surcharges = np.zeros((2, len(names), len(block)))
        for k, name in enumerate(names):
            rows, columns = reach.rows[name], self._columns(name, reach, book, name in moving)
            places = [
                k,
                *(len(names) + sizes.index(i) for i in self._influences[name] if columns[1:]),
            ]
            chances = gross.weights[rows]
            for place, (recovered, surcharge) in zip(places, columns, strict=True):
                size = 1.0 if place == k else book[at[name]]
                block[place][rows] += size * recovered
                means[k, place] += size * (chances @ recovered)
                surcharges[k, place] += size * surcharge
        gains = np.eye(activities.width)[[*activities.at(names), *sizes]]
        gains[len(names) :, activities.one] = -position[sizes]
        expected, charged = means.sum(axis=0) @ gains, surcharges.sum(axis=0) @ gains
        return replace(
            gross,
            mean=gross.mean + expected - charged,
            liabilities=gross.liabilities - expected,
            blocks=(*gross.blocks, block.T),
            loading=np.vstack([gross.loading, -gains]),
            base=gross.base + charged,
            ceded={
                x: TreatyMeans(means[k] @ gains, surcharges[k] @ gains) for k, x in enumerate(names)
            },
        )

    def price_factors(self, position: Vector) -> dict[str, float]:
        """The premium per unit of size, of each layer whose price follows its expected loss."""
        book = with_some_premium(self.activities, position)
        reach = self._reach_at(book, 1.0)
        return {
            n: 1 + self._columns(n, reach, book, False)[0].surcharge for n in self._expected_today
        }

    def _reach_at(self, book: Vector, spread: float) -> Reach:
        if self._reach is None or not self._reach.holds_at(book):
            self._reach = Reach.around(self.activities, self.years, book, spread, self._reach)
            self._latest.clear()
        return self._reach

    @cached_property
    def _expected_today(self) -> dict[str, float]:
        """The expected loss per unit of size, of each layer whose price follows it."""
        activities, expected = self.activities, dict[str, float]()
        names = [n for n, x in activities.treaties.items() if x.price_follows == "expected_loss"]
        paid = recoveries(activities, self.years, cessions.today(activities)) if names else {}
        for name in names:
            expected[name] = float(self._chances @ paid[name].recovered.total) / paid[name].premium
            if not expected[name]:
                path = "reinsurance", stated_name(name, activities.treaties[name])
                cause = f"cannot follow expected loss: no scenario of today's book reaches {name}"
                remedy = "Remove it, lower the layer, or use more scenarios."
                raise InputError([Fault((*path, "price_follows"), cause, remedy)])
        return expected

    def _columns(self, name: str, reach: Reach, book: Vector, with_slopes: bool) -> list[_Column]:
        """The figures per unit ceded, and then their slopes in each size that they depend on."""
        influences = self._influences[name]
        key = book[influences].round(13).tobytes()
        if name not in self._latest or self._latest[name][0] != key:
            self._latest[name] = key, [self._per_unit(name, reach, book)]
        columns = self._latest[name][1]
        for i in influences[len(columns) - 1 :] if with_slopes else ():
            nudged = book.copy()
            nudged[i] += NUDGE
            here, there = columns[0], self._per_unit(name, reach, nudged)
            slope = (there.recovered - here.recovered) / NUDGE
            columns.append(_Column(slope, (there.surcharge - here.surcharge) / NUDGE))
        return columns if with_slopes else columns[:1]

    def _per_unit(self, name: str, reach: Reach, position: Vector) -> _Column:
        """For a quota share, it is only what it recovers beyond its lines' gross loss ratio."""
        activities, years = self.activities, reach.years[name]
        *_, (_, paid) = in_turn(activities, self._chains[name], years, position)
        values = {
            x: activities.values[activities.index[x]] for x in activities.covers[name].subjects
        }
        if len(same := set(values.values())) == 1:
            valued = same.pop() / paid.premium * paid.recovered.total
        else:
            valued = sum(values[x] / paid.premium * claims for x, claims in paid.claims.items())
        for line, part in activities.proportional.get(name, {}).items():
            valued -= part * values[line] * years.annual[line]
        factor = 1.0
        if self._factors is not None:
            factor = self._factors.get(name, 1.0)
        elif name in self._expected_today:
            expected = float(self._chances[reach.rows[name]] @ paid.recovered.total) / paid.premium
            factor = expected / self._expected_today[name]
        return _Column(valued - factor * paid.recovered.reinstated, factor - 1)


def with_some_premium(activities: Activities, position: Vector) -> Vector:
    """The position with no line quite at 0, so that a rate on its premium is defined."""
    position, lines = position.copy(), activities.at(activities.lines)
    position[lines] = position[lines].clip(_LEAST)
    return position


def _influences(activities: Activities, chain: Sequence[str]) -> list[int]:
    """The columns of the sizes on which the last of these treaties depends."""
    lines = {x for name in chain for x in activities.covers[name].subjects}
    return sorted(activities.index[name] for name in (*lines, *chain[:-1]))


def in_turn(
    activities: Activities, names: Sequence[str], years: Years, position: Vector
) -> Iterator[tuple[str, Recovery]]:
    """Each of these treaties' recoveries, on what is left by those that it is net of."""
    at = activities.index
    inuring = {x for name in names for x in activities.treaties[name].net_of}
    ceded: dict[str, SharedOut] = {}

    @cache
    def subject(part: str, lines: tuple[str, ...], net_of: tuple[str, ...]) -> ByLine:
        claims = {n: position[at[n]] * getattr(years, part)[n] for n in lines}
        for recovered in (getattr(ceded[name], part) for name in net_of if name in ceded):
            for line in claims.keys() & recovered.keys():
                claims[line] -= recovered[line]
        return claims

    for name in names:
        cover = activities.covers[name]
        full = max(sum(rate * position[at[x]] for x, rate in cover.rates.items()), 1e-30)
        share, lines = position[at[name]] / full, tuple(cover.subjects)
        paid = cover.recover(
            partial(subject, "annual", lines, cover.terms.net_of),
            subject("events", lines, cover.terms.net_of),
            years,
            cover.size({line: position[at[line]] for line in lines}),
        )
        if name in inuring:
            parts = ({line: share * x for line, x in part.items()} for part in paid.by_line())
            ceded[name] = SharedOut(*parts)
        yield name, Recovery(paid, full, share)
