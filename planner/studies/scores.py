"""A back-test's means, with intervals that allow for what companies and years have in common."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

BASES = {"underwriting": "premium", "investment": "invested", "total": "capital"}
"""What each part of a gain is a share of, in today's book."""
_WHEN = ("promised", "realised")
_DRAWS = 4000


def gains_table(cases: pd.DataFrame) -> pd.DataFrame:
    """By strategy and part. Each company and year counts equally."""
    rows = {}
    for strategy, some in cases.groupby("strategy", sort=False):
        weights = _resampled(some)
        for part in BASES:
            row: dict[str, float] = {"cases": len(some)}
            for when in _WHEN:
                values = np.asarray(_shares(some, when, part), dtype=np.float64)
                low, high = _interval(weights, values)
                row |= {when: values.mean(), f"{when}_low": low, f"{when}_high": high}
            rows[strategy, part] = row | {"median": np.median(values), "won": (values > 0).mean()}
    return pd.DataFrame.from_dict(rows, "index").rename_axis(["strategy", "part"])


def by_year(cases: pd.DataFrame) -> pd.DataFrame:
    shares = {f"{when}_{x}": _shares(cases, when, x) for x in list(BASES)[:2] for when in _WHEN}
    return pd.DataFrame(shares).groupby(cases.year).mean()


def coverage_table(surprises: pd.DataFrame) -> pd.DataFrame:
    """The share of each kind of outcome inside its range, and the share beyond its bad end."""
    rows = {}
    for kind, some in surprises.groupby("kind"):
        inside = np.where(some.miss.abs() <= 1, 1.0, 0.0)
        low, high = _interval(_resampled(some), inside)
        rows[kind] = {"outcomes": len(some), "inside": inside.mean(), "low": low, "high": high}
        rows[kind]["worse"] = (some.miss > 1).mean()
    return pd.DataFrame.from_dict(rows, "index")


def _shares(cases: pd.DataFrame, when: str, part: str) -> "pd.Series[float]":
    return (
        cases.filter(like=when if part == "total" else f"{when}_{part}").sum(axis=1)
        / cases[BASES[part]]
    )


def _resampled(cases: pd.DataFrame) -> NDArray[np.float64]:
    """Each case's weight in each draw, when companies and years are both drawn with replacement."""
    random, weights = np.random.default_rng(0), np.ones((_DRAWS, len(cases)))
    for key in ("company", "year"):
        groups, known = pd.factorize(cases[key], sort=True)
        chances = np.full(len(known), 1 / len(known))
        weights *= random.multinomial(len(known), chances, _DRAWS)[:, groups]
    weights = weights[weights.any(axis=1)]
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _interval(weights: NDArray[np.float64], values: NDArray[np.float64]) -> list[float]:
    return list(np.quantile(weights @ values, [0.025, 0.975]))
