"""The chain ladder on a stack of triangles, with its ultimate and one-year standard errors.

Mack's model is E[C_j+1 | C_j] = f_j·C_j and Var[C_j+1 | C_j] = σ_j²·C_j. Below, S_j is the volume
on which f_j is fitted, and U an origin's ultimate.

A stack is indexed by company, origin and lag. It is cumulative and square, with NaN for what is
not known. chainladder fits the factors and their variances. The errors are worked out here: it has
no one-year error, and its Mack's error is 0 wherever the oldest origin has no amounts.

Mack (1993), "Distribution-free calculation of the standard error of chain ladder reserve
estimates", ASTIN Bulletin 23(2). Merz and Wüthrich (2008), "Modelling the claims development result
for solvency purposes", CAS E-Forum.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.arrays import Floats

FEWEST_ORIGINS = 4
"""The least triangle: Mack's rule takes the last factor's variance from the two before it."""
_SETTLED, _NO_GROWTH = 1.001, 1.00001
_FIRST_YEAR = 1900
_TAIL_YEARS = 100
_QUIET, _FEWEST_TO_JUDGE = 0.1, 4
"""A year is quiet if it adds under this share of what the curve through the others gives."""


@dataclass(frozen=True, eq=False)
class Development:
    """A fitted chain ladder. Only links of two positive amounts count; with none, f is 1."""

    stack: Floats
    links: NDArray[np.bool_]
    factors: Floats
    sigmas: Floats

    @classmethod
    def fit(cls, stack: Floats, ages: int | None = None) -> "Development":
        """Fit f and σ to the first `ages` lags. Later amounts are only carried forward."""
        links = (stack[..., :-1] > 0) & (stack[..., 1:] > 0)
        links[..., (ages or stack.shape[2]) - 1 :] = False
        with _chainladder() as cl:
            fitted = cl.Development(sigma_interpolation="mack").fit_transform(_triangle(cl, stack))
            factors, sigmas = (_values(x, stack)[:, 0] for x in (fitted.ldf_, fitted.sigma_))
        counts = links.sum(axis=1)
        sigmas = _by_macks_rule(np.where(counts > 1, np.nan_to_num(sigmas), np.nan))
        return cls(stack, links, np.where(counts, factors, 1.0), np.where(counts, sigmas, 0.0))

    @cached_property
    def ages(self) -> int:
        """The number of lags up to the last to which any amount is seen to develop."""
        return len(np.trim_zeros(self.links.sum(axis=(0, 1)), "b")) + 1

    @cached_property
    def volumes(self) -> Floats:
        """S by company and lag: the sum of the amounts that each factor averages over."""
        return np.asarray(np.where(self.links, self.stack[..., :-1], 0.0).sum(axis=1))

    @cached_property
    def pooled_factors(self) -> Floats:
        """The volume-weighted factors of all the companies together."""
        volumes = self.volumes.sum(axis=0)
        developed = (self.volumes * self.factors).sum(axis=0)
        return np.asarray(np.divide(developed, volumes, np.ones_like(volumes), where=volumes > 0))

    @cached_property
    def ultimates(self) -> Floats:
        """U by company and origin, from each company's own factors and before any tail."""
        return latest(self.stack) * to_last_lag(self.factors)

    @cached_property
    def _ahead(self) -> Floats:
        """U by origin and lag where the origin has still to pass that lag, and else 0."""
        origin, lag = np.indices(self.links.shape[1:])
        is_ahead = origin + lag >= self.links.shape[2]
        return np.asarray(np.nan_to_num(self.ultimates).clip(0)[..., None] * is_ahead)

    @cached_property
    def _factor_variances(self) -> Floats:
        """Each fitted factor's variance over its square: (σ/f)² / S."""
        return (self.sigmas / self.factors) ** 2 / np.where(self.volumes > 0, self.volumes, np.inf)

    @cached_property
    def process_errors(self) -> Floats:
        """Mack's process error by origin: √(U²·Σ (σ/f)²/C) over the projected amounts C."""
        growth = to_last_lag(self.factors)[:, :0:-1]
        variances = (self.sigmas / self.factors) ** 2 * growth
        return np.asarray(np.sqrt((self._ahead * variances[:, None]).sum(axis=2)))

    @cached_property
    def parameter_errors(self) -> Floats:
        """Mack's estimation error by origin: √(U²·Σ (σ/f)²/S) over the lags ahead."""
        return np.asarray(np.sqrt((self._ahead**2 * self._factor_variances[:, None]).sum(axis=2)))

    @cached_property
    def total_errors(self) -> Floats:
        """Mack's error of the total reserve, whose origins share the factors' errors."""
        shared = (self._ahead.sum(axis=1) ** 2 * self._factor_variances).sum(axis=1)
        return np.asarray(np.sqrt((self.process_errors**2).sum(axis=1) + shared))

    @property
    def errors(self) -> Floats:
        return np.asarray(np.hypot(self.process_errors, self.parameter_errors))

    @cached_property
    def one_year_errors(self) -> tuple[Floats, Floats]:
        """Merz and Wüthrich's error of the one-year result, by origin and in total.

        Next year each lag j gains one link, from an amount C, whose relative error has variance
        v = (σ/f)²·(1/C + 1/S) for a factor f fitted on a volume S. It moves that origin's ultimate
        in full, and each younger one's by the link's share in the new factor, C / (C + S).
        """
        amounts = np.nan_to_num(latest(self.stack))[:, :0:-1].clip(0)
        ultimates = np.nan_to_num(self.ultimates)[:, ::-1].clip(0)
        with np.errstate(divide="ignore", invalid="ignore"):
            variances = (self.sigmas / self.factors) ** 2 * (1 / amounts + 1 / self.volumes)
            shares = np.nan_to_num(amounts / (amounts + self.volumes))
        variances = np.nan_to_num(variances, posinf=0.0)
        at, lag = np.indices((ultimates.shape[1], amounts.shape[1]))
        moves = ultimates[:, :, None] * ((at == lag) + (at < lag) * shares[:, None, :])
        by_origin = (moves**2 * variances[:, None, :]).sum(axis=2)[:, ::-1]
        return np.sqrt(by_origin), np.sqrt((moves.sum(axis=1) ** 2 * variances).sum(axis=1))


def latest(stack: Floats) -> Floats:
    """The last diagonal, by origin."""
    return np.asarray(np.diagonal(stack[..., ::-1], axis1=-2, axis2=-1))


def to_last_lag(factors: Floats) -> Floats:
    """The cumulative factors that take each origin's latest amount to the last lag."""
    products = np.cumprod(factors[..., ::-1], axis=-1)
    return np.concatenate([np.ones_like(products[..., :1]), products], axis=-1)


def fitted_tail(development: Development) -> float | None:
    """The tail factor of one triangle, from log(f_j − 1) = a + b·j. None unless b < 0.

    The first factor is left out of the fit, as it is mostly of a part of a year. So is one quiet
    year, which on this scale would outweigh the rest.
    """
    factors = development.factors[0, : development.ages - 1]
    if len(factors) and factors[-2:].prod() <= _SETTLED:
        return 1.0
    lags = 1 + np.flatnonzero(factors[1:] > _NO_GROWTH)
    if len(lags) < 2:
        return None
    lags = _without_a_quiet_year(lags, np.log(factors[lags] - 1))
    slope, intercept = np.polyfit(lags, np.log(factors[lags] - 1), 1)
    if slope >= 0:
        return None
    return float(np.prod(1 + np.exp(intercept + slope * (len(factors) + np.arange(_TAIL_YEARS)))))


def _without_a_quiet_year(lags: NDArray[np.intp], logs: Floats) -> NDArray[np.intp]:
    if len(lags) < _FEWEST_TO_JUDGE:
        return lags
    others = (np.polyfit(np.delete(lags, k), np.delete(logs, k), 1) for k in range(len(lags)))
    misses = logs - [np.polyval(line, lag) for line, lag in zip(others, lags, strict=True)]
    return np.delete(lags, misses.argmin()) if misses.min() < np.log(_QUIET) else lags


def _by_macks_rule(sigmas: Floats) -> Floats:
    """The sigmas, with a missing one as min(σ₋₁²/σ₋₂, σ₋₂, σ₋₁), or else the nearest known."""
    sigmas = sigmas.copy()
    for lag in range(1, sigmas.shape[1]):
        earlier, last = sigmas[:, max(lag - 2, 0)], sigmas[:, lag - 1]
        with np.errstate(all="ignore"):
            rule = np.fmin(last**2 / earlier, np.fmin(earlier, last))
        sigmas[:, lag] = np.where(np.isnan(sigmas[:, lag]), rule, sigmas[:, lag])
    return pd.DataFrame(sigmas).bfill(axis=1).fillna(0.0).to_numpy()


@contextmanager
def _chainladder() -> Iterator[Any]:
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        import chainladder  # takes seconds

        yield chainladder


def _triangle(cl: Any, stack: Floats) -> Any:
    """The stack as chainladder's Triangle, with a full dummy company so that no lag is dropped."""
    size = stack.shape[1]
    origin, lag = np.indices((size, size))
    padded = np.concatenate([stack, [np.where(origin + lag < size, 1.0, np.nan)]])
    company, origin, lag = np.nonzero(padded > 0)
    first = np.datetime64(str(_FIRST_YEAR))
    cells = {
        "company": company,
        "origin": (first + origin).astype("datetime64[ns]"),
        "valuation": (first + origin + lag).astype("datetime64[ns]"),
        "amount": padded[padded > 0],
    }
    return cl.Triangle(
        pd.DataFrame(cells),
        *("origin", "valuation", "amount", "company"),
        cumulative=True,
        array_backend="numpy",
    ).set_backend("numpy")


def _values(triangle: Any, stack: Floats) -> Floats:
    """A Triangle's values by company of the stack, with NaN for any that chainladder left out."""
    values = triangle.set_backend("numpy").values[:, 0]
    spread = np.full((len(stack) + 1, *values.shape[1:]), np.nan)
    spread[np.ravel(triangle.kdims).astype(int)] = values
    return spread[:-1]
