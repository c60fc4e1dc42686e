"""The annual moments of catastrophes, and years of their events."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import ndtr, ndtri

from planner.arrays import Floats, Indices, Matrix, Vector
from planner.company.perils import EventTable, Parametric, Peril, PeriodTable
from planner.insurer.activities import Activities
from planner.risk.simulation.marginals import limited_moment, matched
from planner.risk.simulation.secondary import SecondaryUncertainty

_SCORES = np.linspace(-6, 6, 2401)


@dataclass(frozen=True)
class Events:
    """Each event's year, and its loss in each line that the peril hits, at today's premium.

    They are kept apart from the years' totals because a per-occurrence cover acts on events.
    """

    years: Indices
    losses: Matrix
    times: Floats
    """From 0 to 1 within the year."""


class Catastrophe(ABC):
    lines: tuple[str, ...]
    frequency: float
    mean: Vector
    covariance: Matrix
    """Of the annual losses by line."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, years: int, evenly: bool = False) -> Events:
        """`evenly` gives the expected number of events in all, with stratified sizes."""

    @abstractmethod
    def third_moment(self) -> tuple[Vector, Matrix]:
        """Weights c and rows a, such that y · annual losses has the third cumulant Σ c (a · y)³."""

    @abstractmethod
    def exceedance(self, scales: Vector, loss: float) -> float:
        """The chance of a year with an event that costs at least this, with each line so scaled."""

    @abstractmethod
    def typical(self, scales: Vector, loss: float) -> Vector:
        """In proportion to the losses by line of the events that cost this much, or most."""

    def periods(self) -> tuple[Events, Vector] | None:
        """Every year that can happen, with their probabilities, if there is a table of them."""
        return None

    def loading(self, activities: Activities) -> Matrix:
        """The matrix from losses by line to loss ratios. Losses scale with premium."""
        loading = np.zeros((len(self.lines), activities.width))
        for k, name in enumerate(self.lines):
            today = activities.lines[name].premium or np.nan
            loading[k, activities.index[name]] = activities.levels[name] / today
        return loading

    def _poisson_years(self, rng: np.random.Generator, years: int, evenly: bool) -> Indices:
        if evenly:
            return np.sort(rng.integers(years, size=round(self.frequency * years)))
        return np.repeat(np.arange(years), rng.poisson(self.frequency, years))


def catastrophes(perils: Mapping[str, Peril]) -> dict[str, Catastrophe]:
    return {name: _catastrophe(peril) for name, peril in perils.items()}


def _catastrophe(peril: Peril) -> Catastrophe:
    if isinstance(peril, Parametric):
        return _FromSeverity(peril)
    if isinstance(peril, PeriodTable):
        return _FromPeriods(peril)
    if peril.spread is None:
        return _FromEvents(peril)
    return _FromUncertainEvents(peril, SecondaryUncertainty(peril, peril.spread))


class _FromSeverity(Catastrophe):
    def __init__(self, peril: Parametric) -> None:
        stated = peril.severity
        self.lines, self.frequency, self._shares = peril.lines, peril.frequency, peril.shares
        sd = stated.mean * max(stated.cv, 1e-6)
        self._severity = matched(stated.distribution, stated.mean, sd)
        self._cap = stated.max_loss or np.inf
        self._capped_moment = partial(
            limited_moment, stated.distribution, stated.mean, sd, self._cap
        )
        first, second = stated.mean, stated.mean**2 * (1 + stated.cv**2)
        if stated.max_loss is not None:
            first, second = self._capped_moment(1), self._capped_moment(2)
        self.mean = self.frequency * first * self._shares
        self.covariance = self.frequency * second * np.outer(self._shares, self._shares)

    def draw(self, rng: np.random.Generator, years: int, evenly: bool = False) -> Events:
        when = self._poisson_years(rng, years, evenly)
        if evenly:  # a gamma's quantiles are slow, so they are interpolated
            quantiles = self._severity.isf(ndtr(-_SCORES))
            scores = ndtri((np.arange(len(when)) + 0.5) / max(len(when), 1))
            sizes = np.interp(scores, _SCORES, quantiles)[rng.permutation(len(when))]
        else:
            sizes = self._severity.rvs(len(when), random_state=rng)
        losses = np.outer(self._shares, np.minimum(sizes, self._cap)).T
        return Events(when, losses, _times(rng, when))

    def third_moment(self) -> tuple[Vector, Matrix]:
        if np.isfinite(self._cap):
            third = self._capped_moment(3)
        else:
            mean, variance, skewness = map(float, self._severity.stats("mvs"))
            third = skewness * variance**1.5 + 3 * mean * variance + mean**3
        return np.array([self.frequency * third]), self._shares[None]

    def exceedance(self, scales: Vector, loss: float) -> float:
        per_event = float(self._shares @ scales)
        if loss > per_event * self._cap or not per_event:
            return 0.0
        return -math.expm1(-self.frequency * float(self._severity.sf(loss / per_event)))

    def typical(self, scales: Vector, loss: float) -> Vector:
        return self._shares * scales


class _FromEvents(Catastrophe):
    def __init__(self, peril: EventTable) -> None:
        self._table, self.lines, self.frequency = peril, peril.lines, float(peril.rates.sum())
        self.mean = peril.rates @ peril.losses
        self.covariance = (peril.losses.T * peril.rates) @ peril.losses

    def draw(self, rng: np.random.Generator, years: int, evenly: bool = False) -> Events:
        when = self._poisson_years(rng, years, evenly)
        return Events(when, self._losses(rng, len(when)), _times(rng, when))

    def third_moment(self) -> tuple[Vector, Matrix]:
        return self._table.rates, self._table.losses

    def exceedance(self, scales: Vector, loss: float) -> float:
        return -math.expm1(-float(self._table.rates @ (self._table.losses @ scales >= loss)))

    def typical(self, scales: Vector, loss: float) -> Vector:
        return _mean_beyond(self._table.losses * scales, self._table.rates, loss)

    def _losses(self, rng: np.random.Generator, count: int) -> Matrix:
        return self._table.losses[self._rows(rng, self._table.rates, count)]

    def _rows(self, rng: np.random.Generator, rates: Vector, count: int) -> Indices:
        return _systematic(rng, rates / (self.frequency or 1.0), count).clip(max=len(rates) - 1)


class _FromUncertainEvents(_FromEvents):
    def __init__(self, peril: EventTable, secondary: SecondaryUncertainty) -> None:
        super().__init__(peril)
        self._secondary = secondary
        rates, losses = secondary.two_points()
        self.covariance = (losses.T * rates) @ losses

    def third_moment(self) -> tuple[Vector, Matrix]:
        return self._secondary.two_points()

    def exceedance(self, scales: Vector, loss: float) -> float:
        return -math.expm1(-float(self._table.rates @ self._secondary.chances(scales, loss)))

    def typical(self, scales: Vector, loss: float) -> Vector:
        beyond = self._table.rates @ self._secondary.partial_means(scales, loss)
        return beyond if beyond.any() else super().typical(scales, loss)

    def _losses(self, rng: np.random.Generator, count: int) -> Matrix:
        order = self._secondary.largest_first
        return self._secondary.draw(rng, order[self._rows(rng, self._table.rates[order], count)])


class _FromPeriods(Catastrophe):
    def __init__(self, peril: PeriodTable) -> None:
        self._table, self.lines = peril, peril.lines
        count = len(peril.probabilities)
        self._sizes = np.bincount(peril.years, minlength=count + 1)  # the last has no loss
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._annual = annual = np.add.reduceat(peril.losses, self._starts[:count])
        self.frequency = float(peril.probabilities @ self._sizes[:count])
        self.mean = peril.probabilities @ annual
        self.covariance = (annual.T * peril.probabilities) @ annual - np.outer(self.mean, self.mean)

    def draw(self, rng: np.random.Generator, years: int, evenly: bool = False) -> Events:
        periods = _systematic(rng, self._table.probabilities, years)
        sizes = self._sizes[periods]
        when = np.repeat(np.arange(years), sizes)
        within = np.arange(len(when)) - (np.cumsum(sizes) - sizes)[when]
        losses = self._table.losses[self._starts[periods][when] + within]
        return Events(when, losses, (within + _times(rng, when)) / sizes[when])

    def periods(self) -> tuple[Events, Vector]:
        years = self._table.years
        times = (np.arange(len(years)) - self._starts[years]) / self._sizes[years]
        return Events(years, self._table.losses, times), self._table.probabilities

    def third_moment(self) -> tuple[Vector, Matrix]:
        chances = self._table.probabilities
        years = np.vstack([self._annual, np.zeros(len(self.lines))])
        return np.append(chances, 1 - chances.sum()), years - self.mean

    def exceedance(self, scales: Vector, loss: float) -> float:
        years = np.unique(self._table.years[self._table.losses @ scales >= loss])
        return float(self._table.probabilities[years].sum())

    def typical(self, scales: Vector, loss: float) -> Vector:
        chances = self._table.probabilities[self._table.years]
        return _mean_beyond(self._table.losses * scales, chances, loss)


def _times(rng: np.random.Generator, events: Indices) -> Floats:
    return rng.random(len(events))


def _mean_beyond(losses: Matrix, weights: Vector, least: float) -> Vector:
    sizes = losses.sum(axis=1) * (weights > 0)
    weights = weights * (sizes >= min(least * (1 - 1e-9), sizes.max(initial=0.0)))
    return np.asarray(weights @ losses / (weights.sum() or 1.0))


def _systematic(rng: np.random.Generator, probabilities: Vector, count: int) -> Indices:
    """Rows in random order, each as nearly in proportion as it can be.

    Any probability that is left over goes to one row past the end.
    """
    points = (rng.permutation(count) + rng.random()) / max(count, 1)
    return np.asarray(np.searchsorted(np.cumsum(probabilities), points, side="right"))
