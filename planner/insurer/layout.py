"""Which variable is in which column. Nothing else numbers them.

A *position* is one year's vector, in units of the stated capital: the size of each line, asset,
reserve, treaty and other risk, a 1 that carries fixed amounts, the certain costs, and capital. The
year's result is linear in it. A treaty's size is its ceded premium.

Further columns follow only where a model needs them. A line whose price is chosen has its `rate`
and its `exposure`, and each quota share of it has a `ceded rate`. In a program of several years, a
line has its `change` in exposure and the `growth` within that, and there are the amounts that are
carried from earlier years.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

Kind = Literal[
    "line",
    "asset",
    "reserves",
    "treaty",
    "other risk",
    "fixed",
    "cost",
    "capital",
    "rate",
    "exposure",
    "ceded rate",
    "change",
    "growth",
    "seasoning",
    "last premium",
    "last net premium",
    "last move",
    "opening capital",
    "breach",
]
CARRIED = ("seasoning", "last premium", "last net premium", "last move", "opening capital")
"""The kinds that are nothing but an amount left by earlier years."""
_NAMED: tuple[Kind, ...] = ("line", "asset", "reserves", "treaty", "other risk")
_OWN: tuple[Kind, ...] = ("fixed", "cost", "capital")
"""The company's own variables, which have no name."""


class Variable(NamedTuple):
    kind: Kind
    name: str = ""


def ceded_rate_of(treaty: str, line: str) -> str:
    return f"{treaty} on {line}"


@dataclass(frozen=True)
class Layout:
    variables: tuple[Variable, ...]

    @classmethod
    def of(cls, *groups: Iterable[str], further: Iterable[Variable] = ()) -> "Layout":
        """One position, with these lines, assets, reserves, treaties and other risks."""
        named = (Variable(kind, x) for kind, xs in zip(_NAMED, groups, strict=True) for x in xs)
        return cls((*named, *map(Variable, _OWN), *further))

    @property
    def width(self) -> int:
        return len(self.variables)

    def column(self, kind: Kind, name: str = "") -> int:
        return self._columns[kind, name]

    def find(self, kind: str, name: str = "") -> int | None:
        """The column of a variable that only some models have."""
        return self._columns.get((kind, name))

    def activities(self) -> dict[str, int]:
        """The column of each activity, by its name, which no two kinds share."""
        kinds = (*_NAMED, "rate")
        return {x.name: i for i, x in enumerate(self.variables) if x.kind in kinds}

    @cached_property
    def _columns(self) -> dict[tuple[str, str], int]:
        return {variable: i for i, variable in enumerate(self.variables)}
