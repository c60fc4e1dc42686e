"""A book of business in the user's money: what is written, ceded and held."""

import math
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from planner.arrays import Vector
from planner.company.keys.lines import Line
from planner.errors import Fault, InputError
from planner.insurer import cessions
from planner.insurer.activities import Activities
from planner.insurer.carried import Key, carried, carried_keys, known
from planner.insurer.costs import costs_of_change, standing_cost, weights_today
from planner.insurer.layout import Variable, ceded_rate_of


@dataclass(frozen=True)
class Book:
    premiums: Mapping[str, float]
    amounts: Mapping[str, float]
    ceded: Mapping[str, float]
    capital: float
    closed: frozenset[str]
    """The optional lines and treaties that are not taken."""
    rate_changes: Mapping[str, float] = field(default_factory=dict)
    """Of the lines whose prices are chosen. The default is 0."""
    carried: Mapping[Key, float] = field(default_factory=dict)
    """What earlier years of the same program leave to it."""
    once: Mapping[str, float] = field(default_factory=dict)
    """By line, the cost of entering or leaving in a year after the first."""
    is_renewed: bool = False
    """Whether it is the book of the year before, and so has no costs of change."""

    @classmethod
    def today(cls, activities: Activities) -> "Book":
        lines, unit = activities.lines, activities.unit
        premiums = premiums_today(activities)
        faults = [
            Fault(("lines", name, "premium"), "is missing", "State today's premium, or 0.")
            for name in lines
            if name not in premiums
        ]
        if not (weights := weights_today(activities)):
            faults.append(Fault(("assets",), "have no weight", "State today's weight for each."))
        if faults:
            raise InputError(faults)
        shares = {name: treaty.share for name, treaty in activities.treaties.items()}
        return cls.of(activities, premiums, weights, shares, unit)

    @classmethod
    def proposed(cls, activities: Activities, must_differ: bool = True) -> "Book":
        """Management's own plan. What it does not name stays as it is today."""
        today = cls.today(activities)
        lines, assets = activities.lines.items(), activities.assets.items()
        treaties = activities.treaties.items()
        premiums = {n: x.proposed_premium for n, x in lines if x.proposed_premium is not None}
        weights = {n: x.proposed_weight for n, x in assets if x.proposed_weight is not None}
        shares = {n: x.proposed_share for n, x in treaties if x.proposed_share is not None}
        if must_differ and not is_proposed(activities):
            remedy = "State some proposed_premium, proposed_weight or proposed_share."
            remedy += " Over a horizon, state a proposal." if activities.keys.horizon else ""
            raise InputError([Fault(("lines",), "have no plan of management's", remedy)])
        weights = weights_today(activities) | weights
        weights = {name: weight / math.fsum(weights.values()) for name, weight in weights.items()}
        shares = {name: treaty.share for name, treaty in treaties} | shares
        return cls.of(activities, {**today.premiums, **premiums}, weights, shares, today.capital)

    @classmethod
    def of(
        cls,
        activities: Activities,
        premiums: Mapping[str, float],
        weights: Mapping[str, float],
        shares: Mapping[str, float],
        capital: float,
        rate_changes: Mapping[str, float] | None = None,
        carried: Mapping[Key, float] | None = None,
    ) -> "Book":
        """The book that invests all that its business brings in, in these weights."""
        closed = _closed(activities, {**premiums, **shares})
        book = cls(premiums, {}, {}, capital, closed, rate_changes or {}, carried or {})
        book = book.with_shares(activities, shares)
        invested = capital + math.fsum(
            activities.funds * replace(book, capital=0).sizes(activities)
        )
        return replace(book, amounts={name: invested * weight for name, weight in weights.items()})

    @classmethod
    def cleaned(
        cls, activities: Activities, position: Vector, closed: frozenset[str], dust: float
    ) -> "Book":
        """The sizes in money. One within dust of a stated amount becomes exactly that amount."""

        def size(amount: Any, *marks: float | None, unit: float = activities.unit) -> float:
            found = float(amount) * unit
            mark = min((m for m in marks if m is not None), key=lambda m: abs(m - found))
            return mark if abs(mark - found) <= dust * (abs(found) + 1e-3 * unit) else found

        def premium(name: str, line: Line) -> float:
            found = position[at[name]] + activities.rate(name) @ position
            return size(found, 0.0, line.min_premium, line.max_premium, today.get(name))

        def rate_change(name: str, line: Line) -> float:
            at_market = activities.prices[name].market_rate * (activities.exposure(name) @ position)
            found = activities.above_market(name) @ position / at_market if at_market > dust else 0
            return size(found, 0.0, line.min_rate_change, line.max_rate_change, unit=1.0)

        at, keys, today = activities.index, activities.keys, premiums_today(activities)
        lines, assets = activities.lines, activities.assets.items()
        left = {key: carried(activities, *key) @ position for key in carried_keys(activities)}
        return cls(
            {name: premium(name, line) for name, line in lines.items()},
            {n: size(position[at[n]], 0.0, x.min_amount, x.max_amount) for n, x in assets},
            {name: size(activities.ceded([name]) @ position, 0.0) for name in activities.treaties},
            size(position[activities.capital], keys.capital, keys.min_capital, keys.max_capital),
            closed,
            {name: rate_change(name, lines[name]) for name in activities.priced},
            {key: size(amount, 0.0) for key, amount in left.items()},
        )

    def with_shares(self, activities: Activities, shares: Mapping[str, float]) -> "Book":
        """The book with these shares placed, and the same amounts invested."""
        sizes, ceded = replace(self, ceded={}).sizes(activities), {}
        for name in activities.treaties:
            sizes[activities.index[name]] = shares[name] * (activities.full_premium(name) @ sizes)
            rates = (activities.rate(x) @ sizes for n, x in activities.ceded_rates if n == name)
            ceded[name] = float(sizes[activities.index[name]] + shares[name] * sum(rates))
        return replace(self, ceded=ceded)

    def exposure(self, activities: Activities, line: str) -> float:
        price = activities.prices[line].per_exposure
        chosen = self.rate_changes.get(line, 0.0) if line in activities.priced else 0.0
        return self.premiums[line] / (price * (1 + chosen)) if self.premiums[line] else 0.0

    def reserves(self, activities: Activities, name: str) -> float:
        """The undiscounted amount of one line's reserves."""
        return self.carried.get(("reserves", name), activities.reserves[name].reserves)

    def position(self, activities: Activities) -> Vector:
        sizes = self.sizes(activities)
        sizes[activities.cost] = math.fsum(self._costs(activities, sizes).values())
        return sizes / activities.unit

    def costs(self, activities: Activities) -> Mapping[Variable, float]:
        """The certain costs of each line, each asset and capital, in money. The default is 0."""
        return self._costs(activities, self.sizes(activities))

    def _costs(self, activities: Activities, sizes: Vector) -> Mapping[Variable, float]:
        costs = defaultdict[Variable, float](float)
        for name, line in activities.lines.items():
            is_closed = name in self.closed
            costs[Variable("line", name)] = (
                line.fixed_expenses * (not is_closed)
                if self.is_renewed
                else standing_cost(line, is_closed) + self.once.get(name, 0.0)
            )
        for owner, size, cost in () if self.is_renewed else costs_of_change(activities):
            costs[owner] += cost.at(float(size @ sizes))
        return costs

    def sizes(self, activities: Activities) -> Vector:
        """The position in money, without the costs."""
        at, column = activities.index, activities.layout.find
        reserves = {name: self.reserves(activities, name) for name in activities.reserves}
        named = {
            **self.premiums,
            **self.amounts,
            **reserves,
            **self.ceded,
            **activities.other_risks,
        }
        sizes = activities.vector(named, capital=self.capital, one=activities.unit)
        for name in activities.priced:
            price, exposure = activities.prices[name], self.exposure(activities, name)
            above_market = self.premiums[name] - price.market_rate * exposure
            rate = (1 - price.line.adverse_selection) * above_market
            sizes += rate * (activities.rate(name) - activities.total([name]))
            sizes[column("exposure", name)] = exposure
        for name in activities.treaties if activities.ceded_rates else ():
            lines = (line for treaty, line in activities.ceded_rates if treaty == name)
            rates = {line: float(activities.rate(line) @ sizes) for line in lines}
            full = activities.full_premium(name) @ sizes + sum(rates.values())
            for line, rate in rates.items():
                ceded = float(self.ceded.get(name, 0.0) * rate / full) if full else 0.0
                sizes[column("ceded rate", ceded_rate_of(name, line))] = ceded
                sizes[at[name]] -= ceded
        for kind, name in carried_keys(activities):
            amount = self.carried.get((kind, name))
            amount = known(activities, kind, name) if amount is None else amount
            if kind != "last exposure":
                sizes[column(kind, name)] = amount
                continue
            change = self.exposure(activities, name) - amount
            sizes[column("change", name)] = change
            if (growth := column("growth", name)) is not None:
                sizes[growth] = max(change, 0.0)
        return sizes


def is_proposed(activities: Activities) -> bool:
    """Whether any key states management's own premium, weight or share."""
    stated = [line.proposed_premium for line in activities.lines.values()]
    stated += [asset.proposed_weight for asset in activities.assets.values()]
    stated += [treaty.proposed_share for treaty in activities.treaties.values()]
    return any(size is not None for size in stated)


def premiums_today(activities: Activities) -> dict[str, float]:
    """What today's exposure brings at the year's prices, for the lines that state it."""
    stated = ((name, x.premium) for name, x in activities.lines.items() if x.premium is not None)
    return {name: premium * activities.prices[name].per_exposure for name, premium in stated}


def position_today(activities: Activities) -> Vector:
    """Today's book, or as much of it as is stated."""
    with suppress(InputError):
        return Book.today(activities).position(activities)
    others = activities.vector(activities.other_risks) / activities.unit
    return cessions.today(activities) + others + activities.vector({}, capital=1.0, one=1.0)


def closed_today(activities: Activities) -> frozenset[str]:
    sizes = {name: line.premium or 0.0 for name, line in activities.lines.items()}
    return _closed(activities, sizes | {n: x.share for n, x in activities.treaties.items()})


def _closed(activities: Activities, sizes: Mapping[str, float]) -> frozenset[str]:
    treaties = activities.treaties.items()
    bought = {x.programme for n, x in treaties if sizes[n]} | {None}
    return frozenset(
        [name for name, line in activities.lines.items() if line.optional and not sizes[name]]
        + [n for n, x in treaties if (x.optional and not sizes[n]) or x.programme not in bought]
    )
