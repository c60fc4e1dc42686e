"""Cutting a layer into slices, which are priced by a curve that is fitted to its quotes.

The rate on line at a loss z is b·z^(−k), and a layer's price is its integral (Morel, 2013).
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy  # which loads scipy.optimize only when it is used
from scipy.special import exprel

from planner.arrays import Mask, Vector
from planner.ceilings import ACTIVITIES
from planner.company.keys.schema import Model
from planner.company.keys.treaties import QuoteKeys, Slice, Treaty
from planner.company.names import fold
from planner.company.stated import ACTIVITY_SECTIONS
from planner.errors import Fault

_STEEPEST, _POOR_FIT, _MOST_ROUNDS = 10.0, 0.1, 50


class PriceCurve(NamedTuple):
    level: float
    exponent: float

    @classmethod
    def fitted(cls, quotes: Iterable[QuoteKeys]) -> "PriceCurve":
        """By least squares on the logarithms of the prices."""
        layers = [(x.retention, x.retention + x.limit, x.price) for x in quotes]

        def misses(exponent: float) -> list[float]:
            return [np.log(price / cls(1.0, exponent).price(*ends)) for *ends, price in layers]

        best = scipy.optimize.minimize_scalar(
            lambda k: np.var(misses(k)), bounds=(0, _STEEPEST), options={"xatol": 1e-10}
        )
        return cls(float(np.exp(np.mean(misses(best.x)))), float(best.x))

    def price(self, bottom: float, top: float) -> float:
        span, power = np.log(top / bottom), 1 - self.exponent
        return float(self.level * bottom**power * span * exprel(power * span))


def with_slices(model: Model, faults: list[Fault], notes: list[str]) -> Model:
    """The model with slices in the place of each layer that has quotes."""
    _check_count(model)
    parts: dict[str, dict[str, Treaty]] = {}
    taken = {fold(name) for name in (*model.lines, *model.assets, *model.reinsurance)}
    for name, treaty in model.reinsurance.items():
        parts[name] = {name: treaty}
        if treaty.quotes:
            curve = PriceCurve.fitted(treaty.quotes.values())
            slices = dict(_slices(name, treaty, curve))
            parts[name] = {**slices}
            notes.extend(_doubts(name, treaty, curve))
            faults.extend(_share_faults(name, treaty, slices))
            for own in (own for own in parts[name] if fold(own) in taken):
                cause = f"has a slice named {own}, and that name is taken"
                faults.append(Fault(("reinsurance", name), cause, "Rename one of them."))
    treaties = {
        name: x.model_copy(update={"net_of": tuple(n for each in x.net_of for n in parts[each])})
        for each in parts.values()
        for name, x in each.items()
    }
    return model.model_copy(update={"reinsurance": treaties})


def slices_of(model: Model, layer: str) -> dict[str, Slice]:
    """From the lowest up."""
    treaties = model.reinsurance.items()
    return {name: x for name, x in treaties if isinstance(x, Slice) and x.layer == layer}


def slices_within(slices: Mapping[str, Slice], quote: QuoteKeys) -> dict[str, Slice]:
    return {n: x for n, x in slices.items() if _covers(quote, x.retention + x.limit / 2)}


def layer_name(retention: float, limit: float) -> str:
    return f"{limit:.10g} xs {retention:.10g}"


def _check_count(model: Model) -> None:
    ceiling = replace(ACTIVITIES, remedy="Cut the layers into fewer slices.")
    count = sum(len(getattr(model, key)) for key in ACTIVITY_SECTIONS)
    for name, treaty in model.reinsurance.items():
        if treaty.quotes:
            edges = _edges(treaty, (quote for quote in treaty.quotes.values() if quote.share))
            count += len(edges) - 2  # its slices take its own place
            ceiling.check(count, path=("reinsurance", name, "slices"))


def _slices(name: str, treaty: Treaty, curve: PriceCurve) -> Iterator[tuple[str, Slice]]:
    placed = [quote for quote in treaty.quotes.values() if quote.share]
    edges = _edges(treaty, placed)
    prices, shares = _priced(edges, curve, placed), np.full(len(edges) - 1, treaty.share)
    for quote in placed:
        shares[_within(edges, quote)] = quote.share
    for (bottom, top), price, share in zip(
        pairwise(edges), prices.tolist(), shares.tolist(), strict=True
    ):
        terms = dict(treaty) | {"retention": bottom, "limit": float(f"{top - bottom:.12g}")}
        terms |= {"price": price, "share": share, "quotes": {}, "layer": name}
        terms |= {"min_share": share, "max_share": share} if treaty.held else {}
        terms |= _shares_quoted(x for x in treaty.quotes.values() if _covers(x, (bottom + top) / 2))
        yield f"{name} {layer_name(bottom, top - bottom)}", Slice.model_construct(None, **terms)


def _covers(quote: QuoteKeys, loss: float) -> bool:
    return quote.retention < loss < quote.retention + quote.limit


def _shares_quoted(quotes: Iterable[QuoteKeys]) -> dict[str, float]:
    """The bounds that all of these quotes allow, and the last proposed share."""
    found: dict[str, float] = {}
    for quote in quotes:
        if quote.min_share is not None:
            found["min_share"] = max(quote.min_share, found.get("min_share", 0.0))
        if quote.max_share is not None:
            found["max_share"] = min(quote.max_share, found.get("max_share", 1.0))
        if quote.proposed_share is not None:
            found["proposed_share"] = quote.proposed_share
    return found


def _priced(edges: list[float], curve: PriceCurve, placed: list[QuoteKeys]) -> Vector:
    """The curve's prices, bent so that each layer placed today costs exactly what is paid for it.

    The factor is interpolated between those layers' middles. With a step at each of their edges,
    the plan would pick the cheap end of every one.
    """
    prices = np.array([curve.price(*ends) for ends in pairwise(edges)])
    heights = np.log(np.convolve(edges, [0.5, 0.5], "valid"))
    placed = sorted(placed, key=lambda quote: quote.retention)
    parts = [_within(edges, quote) for quote in placed]
    for _ in range(_MOST_ROUNDS if placed else 0):
        misses = [x.price / prices[own].sum() for x, own in zip(placed, parts, strict=True)]
        middles = [np.average(heights[own], weights=prices[own]) for own in parts]
        prices *= np.exp(np.interp(heights, middles, np.log(misses)))
    return prices


def _within(edges: list[float], quote: QuoteKeys) -> Mask:
    return np.array([_covers(quote, (bottom + top) / 2) for bottom, top in pairwise(edges)])


def _edges(treaty: Treaty, placed: Iterable[QuoteKeys]) -> list[float]:
    """Those of the layers placed today, with round amounts spaced evenly between them."""
    layers: list[Treaty | QuoteKeys] = [treaty, *placed]
    ends = (end for x in layers for end in (x.retention, x.retention + x.limit))
    fixed = sorted({float(f"{end:.12g}") for end in ends})
    widths = np.diff(fixed)
    counts = np.ones(len(widths), dtype=int)
    for _ in range(treaty.slices - len(widths)):
        counts[np.argmax(widths / counts)] += 1
    edges = [fixed[0]]
    for (bottom, top), count in zip(pairwise(fixed), counts, strict=True):
        digits = 1 - int(np.floor(np.log10((top - bottom) / count)))
        edges += [*np.linspace(bottom, top, count + 1)[1:-1].round(digits).tolist(), top]
    return edges


def _share_faults(name: str, treaty: Treaty, slices: Mapping[str, Slice]) -> Iterator[Fault]:
    for label, quote in treaty.quotes.items():
        own, path = slices_within(slices, quote), ("reinsurance", name, "quotes", label)
        for key in _shares_quoted([quote]):
            if not own:
                remedy = f"Remove it, or give {name} more slices."
                yield Fault((*path, key), "is for a quote that covers no slice", remedy)
            elif key != "proposed_share" and any(x.min_share > x.max_share for x in own.values()):
                cause = "leaves a slice with a minimum above its maximum"
                yield Fault((*path, key), cause, "Change it, or the bounds that it overlaps.")


def _doubts(name: str, treaty: Treaty, curve: PriceCurve) -> Iterator[str]:
    quotes = treaty.quotes
    misses = {
        n: curve.price(x.retention, x.retention + x.limit) / x.price - 1 for n, x in quotes.items()
    }
    worst = max(misses, key=lambda quote: abs(misses[quote]))
    if abs(misses[worst]) > _POOR_FIT:
        yield (
            f"The price curve of {name} misses the quote {worst} by {misses[worst]:+.0%}. Check "
            "the quotes, or state those layers as treaties of their own."
        )
    bottom = min(x.retention for x in quotes.values())
    top = max(x.retention + x.limit for x in quotes.values())
    if treaty.retention < bottom or treaty.retention + treaty.limit > top * (1 + 1e-12):
        yield (
            f"The quotes of {name} run from {bottom:,.10g} to {top:,.10g}, and its prices beyond "
            "them are extrapolated. Get a quote before buying there."
        )
