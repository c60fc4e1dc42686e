"""Excess-of-loss layers, which recover min(max(claims − retention, 0), limit)."""

import math
from collections.abc import Callable, Collection, Mapping
from functools import cache

import numpy as np

from planner.arrays import Indices, Vector
from planner.company.names import large_claims_of, reserves_of
from planner.insurer.treaties.cover import (
    ByLine,
    Cover,
    Recovered,
    SharedOut,
    Years,
    shared_out,
    total_of,
)


class _Layer(Cover):
    @property
    def is_nonlinear(self) -> bool:
        return bool(self.terms.net_of or self.terms.lines[1:]) or not self.is_scaled

    @property
    def rates(self) -> dict[str, float]:
        """Its price is adjustable: a rate on its lines' exposure, with their claims' trend."""
        rate = self.terms.price / self.size_today
        return {name: self.size({name: rate}) for name in self.subjects}

    def _scale(self, premium: float) -> float:
        """From the money of its terms to the units of a position."""
        return premium / self.size_today if self.is_scaled else 1 / self.unit


class AggregateLayer(_Layer):
    """A stop loss, on the year's claims."""

    def reached(
        self, years: Years, most: Mapping[str, float], least: float, large: Indices
    ) -> Indices:
        if self.terms.net_of:  # ceding a negative claim leaves more than the gross
            return super().reached(years, most, least, large)
        gross = sum(premium * years.annual[name].clip(0) for name, premium in most.items())
        return np.flatnonzero(gross > self.terms.retention * self._scale(least))

    def recover(
        self, annual: Callable[[], ByLine], events: ByLine, years: Years, premium: float
    ) -> Recovered:
        total, scale = total_of(claims := annual()), self._scale(premium)
        covered = _layer(total, self.terms.retention * scale, self.terms.limit * scale)
        return Recovered(covered, lambda: SharedOut(shared_out(claims, total, covered), {}))


class AdverseDevelopment(AggregateLayer):
    """A stop loss on the opening reserves, whose size no plan changes."""

    @property
    def subjects(self) -> dict[str, float]:
        reserves = {reserves_of(name): self.model.lines[name].reserves for name in self.terms.lines}
        return {name: amount for name, amount in reserves.items() if amount}

    @property
    def is_nonlinear(self) -> bool:
        return bool(self.terms.net_of)


class OccurrenceLayer(_Layer):
    """A catastrophe layer, on each event. With n reinstatements a year has n + 1 limits.

    The aggregate deductible and then those limits are used up in the order of events.
    """

    def smallest_event(self, premium: float) -> float:
        return self._per_event[0] * self._scale(premium)

    def reached(
        self, years: Years, most: Mapping[str, float], least: float, large: Indices
    ) -> Indices:
        is_hit = np.zeros(years.count, dtype=bool)
        is_hit[years.event_years[large]] = True
        return np.flatnonzero(is_hit)

    def recover(
        self, annual: Callable[[], ByLine], events: ByLine, years: Years, premium: float
    ) -> Recovered:
        scale, total = self._scale(premium), total_of(events)
        (retention, limit), (deductible, most) = np.multiply(
            [self._per_event, self._per_year], scale
        )
        covered = _layer(total, retention, limit)
        if not all(name in self.perils for name in years.perils):
            covered *= years.is_of(self.perils)
        paid = _layer(years.by_year(covered), deductible, most)

        @cache
        def by_event() -> Vector:
            if not deductible and math.isinf(most):
                return covered
            before = years.earlier(covered)
            return _layer(before + covered, deductible, most) - _layer(before, deductible, most)

        def by_line() -> SharedOut:
            shared = shared_out(events, total, by_event())
            return SharedOut({line: years.by_year(x) for line, x in shared.items()}, shared)

        if not (count := self.terms.reinstatements):
            return Recovered(paid, by_line, by_event)
        reinstated = self.terms.reinstatement_cost * np.minimum(paid / limit, count)
        return Recovered(paid, by_line, by_event, reinstated)

    @property
    def _per_event(self) -> tuple[float, float]:
        """The retention and the limit."""
        return self.terms.retention, self.terms.limit

    @property
    def _per_year(self) -> tuple[float, float]:
        """The aggregate deductible and limit."""
        count = math.inf if self.terms.reinstatements is None else self.terms.reinstatements
        return self.terms.aggregate_deductible, (count + 1) * self.terms.limit


class CatastropheAggregate(OccurrenceLayer):
    """A layer on the year's losses from its perils alone."""

    @property
    def _per_event(self) -> tuple[float, float]:
        return 0.0, math.inf

    @property
    def _per_year(self) -> tuple[float, float]:
        return self.terms.retention, self.terms.limit


class PerRiskLayer(OccurrenceLayer):
    """A layer on each large claim. A larger line has more such claims, not larger ones, so its
    recoveries are in proportion to its premium."""

    @property
    def perils(self) -> Collection[str]:
        return [large_claims_of(self.terms.lines[0])]

    @property
    def is_scaled(self) -> bool:
        return True


def _layer(claims: Vector, retention: float, limit: float) -> Vector:
    return np.minimum(np.maximum(claims - retention, 0.0), limit)
