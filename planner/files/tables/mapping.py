"""How to read a table that was made for something else. Every reader takes the same options."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from planner.company.keys.quantities import Amount, read_names
from planner.company.names import fold, fold_header, fold_key, listing, suggest
from planner.company.numbers import BadValueError, describe, read_number
from planner.errors import Fault, InputError, Path

OPTIONS = ("columns", "select", "add_up", "scale", "missing")
_Read = TypeVar("_Read")


@dataclass(frozen=True)
class TableMapping:
    columns: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """By the name that the reader knows, the headers that stand for it. None leaves it unread."""
    select: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """By header, the values of the rows that are read."""
    add_up: tuple[str, ...] = ()
    """The headers over whose values rows are added up."""
    scale: float = 1.0
    missing: tuple[str, ...] = ()

    @classmethod
    def of(cls, options: Mapping[str, Any], path: Path) -> "TableMapping":
        """From the options stated beside a table's `file`."""
        options = {fold_key(key): x for key, x in options.items() if x is not None}
        if unknown := [key for key in options if key not in ("file", *OPTIONS)]:
            remedy = suggest(unknown[0], OPTIONS)
            raise InputError([Fault((*path, unknown[0]), "is no option of a table", remedy)])

        def read(key: str, reader: Callable[[Any], _Read], default: _Read) -> _Read:
            try:
                return reader(options[key]) if key in options else default
            except BadValueError as error:
                raise InputError([Fault((*path, key), error.cause, error.remedy)]) from None

        return cls(
            read("columns", _columns, {}),
            read("select", _select, {}),
            read("add_up", read_names, ()),
            read("scale", _scale, 1.0),
            read("missing", read_names, ()),
        )

    @property
    def headers(self) -> list[str]:
        """Those that it names."""
        return [*(x for each in self.columns.values() for x in each), *self.select, *self.add_up]

    def score(self, cells: Sequence[str]) -> int:
        """A row's merit as the header."""
        return len({*map(plain, self.headers)}.intersection(map(plain, cells)))

    def renamed(self, header: Sequence[str], known: Iterable[str] = ()) -> list[str | None]:
        """Each column's header for the reader, spelt as in `known`, or None if it is not read."""
        spelt = {plain(name): name for name in known}
        settled = (x for x, values in self.select.items() if not values[1:])
        unread = [x for x in settled if plain(x) not in spelt and not self.is_added_up(x)]
        names: dict[str, str | None] = dict.fromkeys(map(plain, [*self.columns, *unread]))
        for name, headers in self.columns.items():
            names |= dict.fromkeys(map(plain, headers), spelt.get(plain(name), name))
        return [names.get(plain(cell), cell) for cell in header]

    def columns_for(self, name: str) -> tuple[str, ...]:
        return next((x for own, x in self.columns.items() if plain(own) == plain(name)), ())

    def is_missing(self, cell: object) -> bool:
        return any(is_same(cell, code) for code in self.missing)

    def is_added_up(self, header: str) -> bool:
        return plain(header) in map(plain, self.add_up)


def position_of(wanted: str, header: Sequence[str]) -> int:
    """The one column under a header that a mapping names."""
    found = [j for j, cell in enumerate(header) if plain(cell) == plain(wanted)]
    if len(found) != 1:
        cause = f"The mapping names {wanted}, which heads {len(found) or 'no'} columns"
        raise BadValueError(cause, f"The headers are {listing([*filter(None, header)], most=20)}.")
    return found[0]


def is_same(cell: object, written: str) -> bool:
    """Whether a cell has this text or this number."""
    with suppress(BadValueError):
        return math.isclose(read_number(cell).value, read_number(written).value, rel_tol=1e-12)
    return fold(cell) == fold(written)


def none_selected(header: str, wanted: str, there: Iterable[object]) -> BadValueError:
    values = [f"{x:g}" if isinstance(x, float) else str(x) for x in dict.fromkeys(there)]
    cause = f"No row that is selected has {wanted} under {header}"
    return BadValueError(cause, f"It has {listing(values, most=8) or 'none'}.")


def plain(header: object) -> str:
    """The form in which a mapping's headers are compared. A model's keys lose their hyphens."""
    return fold_header(header).replace("-", "")


def _by_name(written: object, example: str) -> dict[str, tuple[str, ...]]:
    if not isinstance(written, dict):
        raise BadValueError(f"is {describe(written)}", f"Write it like {example}.")
    return {str(name): () if x is None else read_names(x) for name, x in written.items()}


def _select(written: object) -> dict[str, tuple[str, ...]]:
    if not all((select := _by_name(written, "{Basis: Gross}")).values()):
        raise BadValueError("has a header with no value", "Write it like {Basis: Gross}.")
    return select


def _columns(written: object) -> dict[str, tuple[str, ...]]:
    columns = _by_name(written, "{Loss: GrossLoss}")
    headers = [x for each in columns.values() for x in each]
    if twice := [x for x in headers if [*map(plain, headers)].count(plain(x)) > 1]:
        raise BadValueError(f"gives {twice[0]} to two names", "Give each its own column.")
    return columns


def _scale(written: object) -> float:
    if not (scale := Amount(least=-math.inf)(written)):
        raise BadValueError("is 0", "Write a factor, such as 0.001, or -1 to change the sign.")
    return scale
