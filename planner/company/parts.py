"""Rewriting a stated model with parts in the place of a line, wherever that line is named."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from planner.company.addresses import is_pair
from planner.company.estimates import path_of
from planner.company.keys.quantities import read_names
from planner.company.names import fold, reserves_of
from planner.company.numbers import read_number
from planner.company.proposal import with_parts
from planner.company.stated import Stated, entries, number_at, section
from planner.errors import Path

_SIZES = (
    *("premium", "proposed_premium", "min_premium", "max_premium", "reserves"),
    *("fixed_expenses", "entry_cost", "exit_cost"),
)
_ERRORS = ("standard_error", "low", "high")


@dataclass(frozen=True)
class Parts:
    model: Stated
    """The whole model, with its tables read, against which addresses are resolved."""
    line: str
    shares: Mapping[str, float]
    relative_cvs: Mapping[str, float]
    """Each part's CV over the line's."""
    scaling: float
    """The factor on the line's correlations, so that the parts together keep its covariances."""

    def keys(self, stated: Stated) -> Stated:
        """The model's keys that name the line, but for its correlations."""
        lines: Stated = {}
        for name, entry in entries(stated, "lines").items():
            if fold(name) == fold(self.line):
                lines |= {part: _scaled(entry, share) for part, share in self.shares.items()}
            else:
                lines[name] = self._respelt(entry)
        changed: Stated = {"lines": lines}
        if perils := entries(stated, "catastrophes"):
            changed["catastrophes"] = {
                name: entry | {k: self._hit(entry, k) for k in ("lines", "summaries") if k in entry}
                for name, entry in perils.items()
            }
        if estimates := entries(stated, "estimates"):
            changed["estimates"] = dict(
                x for each in estimates.items() for x in self._errors(*each)
            )
        if "proposal" in self.model:
            changed["proposal"] = with_parts(self.model, self.line, self.shares)
        named = ("reinsurance", "limits", "stresses", "horizon")
        return changed | {key: self._respelt(stated[key]) for key in named if key in stated}

    def _respelt(self, stated: Any, key: str = "") -> Any:
        """A section with the parts in the line's place, in its names, factors and addresses."""
        if key in ("lines", "members", "requires") and not isinstance(stated, dict):
            return [new for old in read_names(stated) for new in self._names(old)]
        if not isinstance(stated, dict):
            return stated
        if key in ("factors", "shocks"):
            return {new: x for old, x in stated.items() for new in self._names(old)}
        if key in ("set", "add"):
            changes: Stated = {}
            for address, value in stated.items():
                paths = self._paths(address)
                moved = {".".join(path): _times(value, x, path) for path, x in paths.items()}
                changes |= moved or {address: value}
            return changes
        return {name: self._respelt(value, name) for name, value in stated.items()}

    def _paths(self, address: str) -> dict[Path, float]:
        """The paths that replace an address of the line, each with a factor on its value."""
        path = path_of(self.model, address)
        if path and path[:2] == ("lines", self.line) and len(path) > 2:
            scaled = dict.fromkeys(_SIZES, self.shares) | {"loss_cv": self.relative_cvs}
            factors = scaled.get(path[2], dict.fromkeys(self.shares, 1.0))
            return {("lines", name, *path[2:]): factor for name, factor in factors.items()}
        if path and is_pair(path) and {self.line, reserves_of(self.line)} & {*path[1:]}:
            factor = self.scaling if self.line in path[1:] else 1.0
            return {(path[0], *pair): factor for pair in product(*map(self._names, path[1:]))}
        return {}

    def _errors(self, address: str, estimate: Stated) -> Iterator[tuple[str, Stated]]:
        """A line's estimate as its parts'. Calibration's own stays, to keep the line removed."""
        paths = self._paths(address)
        if not paths or "indicated" in estimate:
            yield address, estimate
        errors = {key: estimate[key] for key in _ERRORS if key in estimate}
        for path, factor in paths.items() if errors else ():
            scaled = {key: _times(value, factor, path) for key, value in errors.items()}
            if path[-1] == "loss_ratio" and "standard_error" in errors:
                # Errors are correlated as claims are, so this keeps the error of the parts' sum.
                wider = self.relative_cvs[path[1]]
                scaled["standard_error"] = _times(errors["standard_error"], wider, path)
            yield ".".join(path), scaled

    def _names(self, name: str) -> list[str]:
        if fold(name) == fold(reserves_of(self.line)):
            return [*map(reserves_of, self.shares)]
        return [*self.shares] if fold(name) == fold(self.line) else [name]

    def _hit(self, peril: Stated, key: str) -> Stated:
        """A catastrophe's `lines` with the line's share divided, or its `summaries` copied."""
        hit: Stated = {}
        for name, value in section(peril, key).items():
            if fold(name) != fold(self.line):
                hit[name] = value
            elif key == "lines":
                whole = 100 * read_number(value).value
                hit |= {part: f"{whole * share:.14g}%" for part, share in self.shares.items()}
            else:
                hit |= dict.fromkeys(self.shares, value)
        return hit


def _scaled(line: Stated, share: float) -> Stated:
    return line | {k: float(f"{number_at(line, k) * share:.14g}") for k in _SIZES if k in line}


def _times(value: Any, factor: float, path: Path) -> Any:
    """A written value times a factor. A CV gets its % sign, so that a large one is accepted."""
    if factor == 1 or value is None:
        return value
    scaled = read_number(value).value * factor
    return f"{100 * scaled:.14g}%" if path[-1] == "loss_cv" else float(f"{scaled:.14g}")
