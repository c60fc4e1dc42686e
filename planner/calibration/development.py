"""The chain ladder on a stack of triangles, with Mack's errors and Merz and Wüthrich's.

A stack is indexed by company, origin and lag. It is cumulative and square, with NaN for what is
not known. chainladder fits the factors, the tail and Mack's errors. It has no one-year error.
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

Floats = NDArray[np.float64]

FEWEST_ORIGINS = 4
"""Mack's rule takes the last factor's variance from those of the two before it."""
_SETTLED = 1.001
_FIRST_YEAR = 1900


@dataclass(frozen=True, eq=False)
class Development:
    """Only links between two positive amounts count. A lag without any has a factor of 1."""

    stack: Floats
    factors: Floats
    sigmas: Floats
    process_errors: Floats
    parameter_errors: Floats
    total_errors: Floats

    @classmethod
    def fit(cls, stack: Floats) -> "Development":
        with _chainladder() as cl:
            fitted = cl.Development(sigma_interpolation="mack").fit_transform(_triangle(cl, stack))
            mack = cl.MackChainladder().fit(fitted)
            factors, sigmas = (_values(x, stack)[:, 0] for x in (fitted.ldf_, fitted.sigma_))
            # At the last lag. The column after it loses parameter risk where amounts only fall.
            process, parameter, shared = (
                np.nan_to_num(_values(x, stack)[..., stack.shape[1] - 1])
                for x in (mack.process_risk_, mack.parameter_risk_, mack.total_parameter_risk_)
            )
        totals = np.sqrt((process**2).sum(axis=1) + shared[:, 0] ** 2)
        factors, sigmas = np.nan_to_num(factors, nan=1.0), np.nan_to_num(sigmas)
        return cls(stack, factors, sigmas, process, parameter, totals)

    @cached_property
    def links(self) -> NDArray[np.bool_]:
        return (self.stack[..., :-1] > 0) & (self.stack[..., 1:] > 0)

    @cached_property
    def volumes(self) -> Floats:
        """What each factor is an average over."""
        return np.asarray(np.where(self.links, self.stack[..., :-1], 0.0).sum(axis=1))

    @cached_property
    def pooled_factors(self) -> Floats:
        """Those of all the companies together."""
        volumes = self.volumes.sum(axis=0)
        developed = (self.volumes * self.factors).sum(axis=0)
        return np.asarray(np.divide(developed, volumes, np.ones_like(volumes), where=volumes > 0))

    @cached_property
    def ultimates(self) -> Floats:
        """By each company's own factors, before any tail."""
        return latest(self.stack) * to_last_lag(self.factors)

    @property
    def errors(self) -> Floats:
        return np.asarray(np.hypot(self.process_errors, self.parameter_errors))

    @cached_property
    def one_year_errors(self) -> tuple[Floats, Floats]:
        """Merz and Wüthrich's (2008), by origin and in total.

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
    """What takes each origin's latest amount to the last lag."""
    products = np.cumprod(factors[..., ::-1], axis=-1)
    return np.concatenate([np.ones_like(products[..., :1]), products], axis=-1)


def fitted_tail(development: Development) -> float | None:
    """For a stack of one: its factors less 1, continued as they decay. None if they do not.

    The first factor is left out of the fit, as it is mostly of a part of a year.
    """
    factors = development.factors[0]
    if factors[-2:].prod() <= _SETTLED or factors[-1] == 1:
        return 1.0
    with _chainladder() as cl:
        fitted = cl.Development().fit_transform(_triangle(cl, development.stack))
        curve = cl.TailCurve("exponential", fit_period=(24, None)).fit(fitted)
        slope, tail = (float(np.ravel(x.loc[0])[0]) for x in (curve.slope_, curve.tail_))
    return tail if slope < 0 and np.isfinite(tail) else None


@contextmanager
def _chainladder() -> Iterator[Any]:
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        import chainladder  # takes seconds

        yield chainladder


def _triangle(cl: Any, stack: Floats) -> Any:
    """With one more company, whose cells are all there, so that no origin or lag is dropped."""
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
    """By company of the stack. chainladder leaves out one that has no amounts."""
    values = triangle.set_backend("numpy").values[:, 0]
    spread = np.full((len(stack) + 1, *values.shape[1:]), np.nan)
    spread[np.ravel(triangle.kdims).astype(int)] = values
    return spread[:-1]
