"""Other values that a company's estimates and assumptions might well have had."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from planner.arrays import Matrix
from planner.company import definiteness
from planner.company.addresses import is_pair
from planner.company.company import Company, keys_of
from planner.company.keys.quantities import read_any
from planner.company.names import listing
from planner.company.values import Changes, change, number_at, paths_of
from planner.errors import Fault, InputError, Path
from planner.risk.distributions.normal import root
from planner.risk.simulation.copula import generator

_STREAM = 3
_MEANS = ("loss_ratio", "expected_return")
_SIGNED = (
    "beta",
    "reserve_beta",
    "duration",
    "skewness",
    "expected_return",
    "risk_free",
    "reserve_development",
)


@dataclass(frozen=True)
class _Varied:
    paths: list[Path]
    values: list[float]
    error: float | None
    ends: tuple[float, float] | None
    assets: Collection[str]

    def at(self, path: Path, value: float, score: float, share: float) -> float:
        """The value drawn. What cannot be negative is lognormal, with the same mean and error."""
        if self.ends is not None:
            return self.ends[0] + share * (self.ends[1] - self.ends[0])
        error = self.error or 0.0
        if is_pair(path):
            inside = min(max(value, -0.999), 0.999)
            return math.tanh(math.atanh(inside) + score * error / (1 - inside**2))
        if value < 0 or path[-1] in _SIGNED or path[-1] in self.assets:
            return value + score * error
        if not value:
            return 0.0
        spread = math.sqrt(math.log1p((error / value) ** 2))
        return value * math.exp(spread * score - spread**2 / 2)


@dataclass(frozen=True, eq=False)
class Resampler:
    company: Company

    @cached_property
    def varied(self) -> list[_Varied]:
        found = []
        for address, estimate in sorted(keys_of(self.company).estimates.items()):
            ends = None if estimate.low is None else (estimate.low, estimate.high or 0.0)
            if not (ends or estimate.standard_error):
                continue
            try:
                paths = paths_of(self.company, address)
            except InputError:  # of a line that was removed
                continue
            known = {x: v for x in paths if (v := number_at(self.company, x)) is not None}
            if known:
                error = estimate.standard_error
                ends = ends and _following(ends, read_any(estimate.indicated), max(known.values()))
                found.append(_Varied([*known], [*known.values()], error, ends, self.company.assets))
        if not found:
            remedy = (
                "Give some a standard_error or a range, as in "
                "estimates: {lines.*.loss_ratio: {standard_error: 2%}}."
            )
            raise InputError([Fault(("estimates",), "has nothing to vary", remedy)])
        return found

    def remarks(self) -> Iterator[str]:
        outside = [
            ".".join(path)
            for each in self.varied
            for path, value in zip(each.paths, each.values, strict=True)
            if each.ends and not each.ends[0] <= value <= each.ends[1]
        ]
        if outside:
            yield (
                f"For {listing(outside, most=4)} the stated value is outside its range under "
                "estimates, so no draw is like the plan there. Change low and high."
            )

    def table(self) -> pd.DataFrame:
        rows = {
            ".".join(path): (value, None if x.ends else x.error, *(x.ends or (None, None)))
            for x in self.varied
            for path, value in zip(x.paths, x.values, strict=True)
        }
        columns = ["value", "standard_error", "low", "high"]
        return pd.DataFrame(list(rows.values()), list(rows), columns, dtype=float)

    def changes(self, draw: int) -> Changes:
        """One draw's values. Means err together as outcomes do, as the same years gave them."""
        random = generator(keys_of(self.company).scenarios.seed, _STREAM, draw)
        matrix = self.company.correlations
        together = self._root.T @ random.standard_normal(len(self._root))
        scores = dict(zip(matrix.index, together, strict=True))
        changes: Changes = {}
        for each in self.varied:
            share = random.random()
            for path, value in zip(each.paths, each.values, strict=True):
                score = random.standard_normal()
                owner = path[1] if path[-1] in _MEANS else None
                name = path[-1] if path[0] == "scenarios" else owner
                number = each.at(path, value, scores.get(name, score), share)
                if is_pair(path):
                    matrix.loc[path[1], path[2]] = matrix.loc[path[2], path[1]] = number
                else:
                    changes |= change(path, number)
        if any(is_pair(each.paths[0]) for each in self.varied):
            if not definiteness.is_valid(values := matrix.to_numpy()):
                matrix.iloc[:, :] = definiteness.nearest_valid(values)
            changes["correlations"] = matrix
        return changes

    @cached_property
    def _root(self) -> Matrix:
        return root(self.company.correlations.to_numpy())


def _following(ends: tuple[float, float], indicated: object, value: float) -> tuple[float, float]:
    """A range that was drawn about the indicated value is scaled to a selection."""
    middle = sum(ends) / 2
    if not (isinstance(indicated, float) and indicated > 0):
        return ends
    scale = value / indicated if abs(middle - indicated) < abs(middle - value) else 1.0
    return ends[0] * scale, ends[1] * scale
