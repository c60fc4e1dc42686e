"""A stated model with some parts in the place of a line, wherever that line is named."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from planner.company.names import fold, fold_key, reserves_of
from planner.company.numbers import read_number
from planner.company.quantities import read_names
from planner.company.stated import Stated, entries, number_at, section

_SIZES = (
    *("premium", "proposed_premium", "min_premium", "max_premium", "reserves"),
    *("fixed_expenses", "entry_cost", "exit_cost"),
)


@dataclass(frozen=True)
class Parts:
    line: str
    shares: Mapping[str, float]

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
        named = ("reinsurance", "limits", "stresses")
        return changed | {key: self._respelt(stated[key]) for key in named if key in stated}

    def _respelt(self, stated: Any, key: str = "") -> Any:
        """With the parts in the line's place, in each list of names and each set of factors."""
        parts = {
            fold(self.line): [*self.shares],
            fold(reserves_of(self.line)): [*map(reserves_of, self.shares)],
        }
        if key in ("lines", "members", "requires") and not isinstance(stated, dict):
            return [new for old in read_names(stated) for new in parts.get(fold(old), [old])]
        if not isinstance(stated, dict):
            return stated
        if key in ("factors", "shocks"):
            return {new: x for old, x in stated.items() for new in parts.get(fold(old), [old])}
        if key in ("set", "add"):
            return dict(new for old in stated.items() for new in self._readdressed(*old))
        return {name: self._respelt(value, name) for name, value in stated.items()}

    def _readdressed(self, address: str, value: Any) -> list[tuple[str, Any]]:
        owner, _, key = address.rpartition(".")
        if fold(owner) != fold(f"lines.{self.line}"):
            return [(address, value)]
        is_size = fold_key(key) in _SIZES
        return [
            (f"lines.{name}.{key}", read_number(value).value * share if is_size else value)
            for name, share in self.shares.items()
        ]

    def _hit(self, peril: Stated, key: str) -> Stated:
        """A catastrophe's share of its loss is divided among the parts. Its summary is copied."""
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
