"""A company's own triangles: long or wide, cumulative or incremental."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from planner.company.names import fold, suggest
from planner.company.tables.data import how_to_map
from planner.errors import Fault, InputError
from planner.files.tables.columns import columns_of, is_total
from planner.files.tables.grid import Grid, mapped, read_grids
from planner.files.tables.source import TableSource
from planner.files.tables.table import likeliest_header, refuse_adding_up
from planner.files.triangles.amounts import amounts_in
from planner.files.triangles.layouts import TriangleLayout, long_layouts
from planner.files.triangles.titles import KINDS, are_a_pair, kind_in, kinds_in
from planner.files.triangles.wide import refuse_slipped_ages, wide_layouts
from planner.files.yaml.reading import read_value

_OPTIONS = {"paid": "--triangles", "incurred": "--incurred"}
_OF_A_CLAIM = r"(claim|policy|loss)(id|no|nr|number|ref(erence)?|#)?|(accident|loss)date|dateofloss"
_LONGEST_BLOCK = 200
_SALVAGE = 0.02
"""The share by which paid claims may exceed incurred ones, for recoveries still to come."""


@dataclass(frozen=True)
class Triangles:
    year: int
    lines: dict[str, dict[str, pd.DataFrame]]
    """By line and kind: cumulative amounts by origin and lag, with NaN where none is known."""
    notes: list[str]
    shift: int = 0
    """The months from January of an origin's year to its start."""


class Given(NamedTuple):
    """A table that an option names, for one line or for those that it has."""

    line: str | None
    source: TableSource

    @classmethod
    def of(cls, given: "str | Given", option: str) -> "Given":
        if isinstance(given, Given):
            return given
        line, table = line_and_table(given, option)
        return cls(line, TableSource.of(table, (option,)))


def line_and_table(
    text: str, option: str, folder: Path = Path()
) -> tuple[str | None, dict[str, object]]:
    """Read `[LINE=]TABLE`, where a table is a file, or `{file: …}` with a mapping's options."""
    if "{" not in text and os.path.exists(TableSource.parse(text, folder).path):  # noqa: PTH110
        return None, {"file": text}
    name, equals, rest = text.partition("=")
    line, rest = (name.strip(), rest) if equals and "{" not in name else (None, text)
    if not rest.lstrip().startswith("{"):
        return line, {"file": rest}
    table = read_value(rest)
    if not isinstance(table, dict) or not isinstance(table.get("file"), str):
        remedy = "Write it like '{file: paid.csv, select: {Line: Motor}}', in quotes."
        raise InputError([Fault((option,), f"is {rest}, which names no file", remedy)])
    return line, table


def sources_of(tables: Iterable[str | Given], option: str) -> list[TableSource]:
    """Those of an option that takes no line, so that a file's name may hold a =."""
    return [
        TableSource.parse(x)
        if isinstance(x, str) and not x.lstrip().startswith("{")
        else Given.of(x, option).source
        for x in tables
    ]


def line_named(name: str | None, lines: Iterable[str], option: str) -> str:
    """The line that an option means. With one line, it need not say."""
    known = {fold(line): line for line in lines}
    if name is None and len(known) == 1:
        return next(iter(known.values()))
    if name is None:
        raise InputError([Fault((option,), "names no line", "Write LINE= before its value.")])
    if fold(name) not in known:
        cause = f"names {name}, which has no paid claims"
        raise InputError([Fault((option,), cause, suggest(name, known.values()))])
    return known[fold(name)]


def read_triangles(
    paid: Sequence[str | Given],
    incurred: Sequence[str | Given],
    readings: dict[str, str | None],
    year: int | None,
) -> Triangles:
    """The triangles in the files of paid and incurred claims, as at the end of `year`.

    `readings` has the user's word, if any, on whether each kind of claims is cumulative.
    """
    layouts = [x for given in paid for x in _found(given, "paid", [])]
    names = {fold(x.line): str(x.line) for x in layouts[::-1] if x.kind == "paid"}
    if not names:
        raise layouts[0].source.error("It has no paid claims", "Add a column named paid.")
    layouts += [x for given in incurred for x in _found(given, "incurred", list(names))]
    shift = layouts[0].offset + layouts[0].shift
    if other := next((x for x in layouts if x.offset + x.shift != shift), None):
        cause = f"Its years do not begin in the same month as those of {layouts[0].source}"
        raise other.source.error(cause, "Give all the triangles the same years, labelled alike.")
    origins = [year for x in layouts if x.cells for year in x.years]
    year = max(origins) if year is None else year
    if not min(origins) <= year <= max(origins) + 50:
        remedy = f"Choose a year from {min(origins)} to {max(origins)}."
        raise InputError([Fault(("--year",), f"is {year}, outside the triangles", remedy)])
    lines: dict[str, dict[str, pd.DataFrame]] = {}
    notes: list[str] = []
    for layout in layouts:
        name, kind = line_named(layout.line, names.values(), "--incurred"), str(layout.kind)
        amounts = amounts_in(layout, year, readings.get(kind), notes)
        known = lines.setdefault(name, {})
        if kind == "incurred" and amounts.empty:
            notes.append(
                f"{layout.source} has no incurred claims for {name}, so paid ones are used."
            )
        elif kind in known:
            known[kind] = _added(known[kind], amounts, layout, notes)
        else:
            known[kind] = amounts
    if total := _total_among({x: kinds["paid"] for x, kinds in lines.items()}):
        notes.append(f"{total} is left out: it is the sum of the other lines.")
        del lines[total]
    totals = [x for x in layouts if x.line in lines and is_total(str(x.line))]
    if totals and not all(map(is_total, lines)):
        cause = f"{totals[0].line} is named as a total, but is not the sum of the other lines"
        raise totals[0].source.error(cause, "Remove it, or rename it if it is a line.")
    notes += [note for name, kinds in lines.items() for note in _overpaid(name, kinds)]
    return Triangles(year, lines, list(dict.fromkeys(notes)), shift)


def _added(
    known: pd.DataFrame, more: pd.DataFrame, layout: TriangleLayout, notes: list[str]
) -> pd.DataFrame:
    """The sum of two parts of a line, such as indemnity and medical. Equal premiums count once."""
    name = layout.line or "The line"
    if known.equals(more):
        if layout.kind == "premium":
            return known
        raise layout.source.error(f"{name} has this triangle already", "Give it once.")
    one, other = (x.dropna(how="all") for x in (known, more))
    if not (one.index.equals(other.index) and one.columns.equals(other.columns)):
        cause = (
            f"{name} has {layout.kind} amounts for other origins or ages, so these cannot be added"
        )
        remedy = "Give both the same, with 0 where nothing was written, or make them two lines."
        raise layout.source.error(cause, remedy)
    notes.append(f"{name}: {layout.source} is added to its other {layout.kind} amounts.")
    return known + more


def _overpaid(name: str, kinds: dict[str, pd.DataFrame]) -> Iterator[str]:
    if "incurred" in kinds:
        case = (kinds["incurred"] - kinds["paid"]).sum().sum()
        if case < -_SALVAGE * abs(kinds["paid"].sum().sum()):
            yield (
                f"{name}'s paid claims are above its incurred ones. "
                "Have the two changed places, or is one a count?"
            )


def _total_among(paid: dict[str, pd.DataFrame]) -> str | None:
    """The line that is the sum of the others, to within rounding, whatever it is called."""
    sums = pd.DataFrame({name: x.sum(axis=1) for name, x in paid.items()}).fillna(0.0)
    for name in paid:
        is_sum = sums[name].any() and np.allclose(2 * sums[name], sums.sum(axis=1), rtol=0.002)
        if is_sum and (len(paid) > 2 or is_total(name)):
            return name
    return None


def _found(given: str | Given, kind: str, lines: list[str]) -> list[TriangleLayout]:
    """The triangles in a source: one, a pair or a long table a sheet. `lines` have paid claims."""
    name, source = Given.of(given, _OPTIONS[kind])
    sheets = [_paired([x.in_months() for x in found]) for found in _sheets(source)]
    layouts = [x for found in sheets for x in found]
    unmarked = [x for x in layouts if x.kind is None]
    if name is not None and len(sheets) == 1 and layouts[0].line is not None:
        raise source.error("The table names its own lines", f"Leave out {name}=.")
    own_name = None if lines else source.path.name.partition(".")[0]
    is_by_sheet = len(sheets) > 1 or not lines
    layouts = [
        replace(
            x,
            line=name or x.line or (x.source.sheet if is_by_sheet else None) or own_name,
            kind=x.kind or kind,
        )
        for x in layouts
    ]
    claims = [x for x in layouts if x.kind != "premium"]
    is_repeated = len({(fold(x.line), x.kind) for x in claims}) < len(claims)
    if is_repeated or (len(sheets) > 1 and any(_is_no_line(x, lines) for x in claims)):
        raise _several(source, claims, kind, name)
    for layout in unmarked:
        _refuse_other_kind(layout, kind)
    if kind == "incurred" and not (layouts := [x for x in layouts if x.kind == kind]):
        raise source.error("It has no incurred claims", "Add a column named incurred.")
    return layouts


def _paired(layouts: list[TriangleLayout]) -> list[TriangleLayout]:
    """A sheet's triangles, with their kinds set if two are titled as paid and as incurred."""
    if not are_a_pair([x.title for x in layouts if x.kind is None]):
        return layouts
    return [replace(x, kind=x.kind or kind_in(x.title)) for x in layouts]


def _refuse_other_kind(layout: TriangleLayout, kind: str) -> None:
    """Refuse a triangle whose title, sheet or file names the other kind of claims."""
    labels = layout.title, layout.source.sheet or "", layout.source.path.name
    label = next(filter(kinds_in, labels), "")
    if (other := kind_in(label)) not in (None, kind):
        cause = f"{_OPTIONS[kind]} takes {kind} claims, but this is labelled '{label}'"
        remedy = f"Give it as {_OPTIONS[str(other)]}, or else put '{kind}' in a title above it."
        raise layout.source.error(cause, remedy)


def _sheets(source: TableSource) -> list[list[TriangleLayout]]:
    grids = mapped(read_grids(source))
    sheets = [found for grid in grids if (found := long_layouts(grid) or _wide(grid, len(grids)))]
    if not sheets:
        for grid in grids:
            refuse_slipped_ages(grid)
        remedy = (
            "Put the years down one side and the ages along the other, "
            "or give columns named origin, development and paid. "
        ) + how_to_map(likeliest_header(grids[0]), ["origin", "development", "paid"])
        raise source.error("No triangle was found", remedy)
    return sheets


def _wide(grid: Grid, sheets: int) -> list[TriangleLayout]:
    """A listing of claims is refused, or passed over if it is one sheet among several."""
    if len(grid.rows) > _LONGEST_BLOCK and columns_of(likeliest_header(grid), _OF_A_CLAIM):
        if sheets > 1:
            return []
        cause = f"This is a listing of {len(grid.rows) - 1:,} claims or payments, and no triangle"
        remedy = "Add it up by origin year and age, into columns origin, development and paid."
        raise grid.source.error(cause, remedy)
    if layouts := wide_layouts(grid):
        refuse_adding_up(grid.source)
    return layouts


def _is_no_line(layout: TriangleLayout, lines: list[str]) -> bool:
    """Whether a sheet among several is named for something else, such as a kind of claims."""
    name = fold(layout.line)
    return name not in lines if lines else "incurred" in kinds_in(name)


def _several(
    source: TableSource, layouts: list[TriangleLayout], kind: str, name: str | None
) -> InputError:
    blocks = {
        f"{str(x.source).removeprefix(str(source.path))} {x.title[:60]}".strip(): x.source
        for x in layouts
    }
    cause = "There are several triangles:" + "".join(f"\n  {block}" for block in blocks)
    likely = (x for block, x in blocks.items() if kind in kinds_in(block))
    example = f"{name or 'LINE'}={next(likely, f'{source.path}#RANGE')}"
    remedy = f'Choose the one of {kind} claims, as in "{example}".'
    by_kind = {kind_in(x.title): x.source for x in layouts}
    if len(layouts) == len(KINDS) and by_kind.keys() == set(KINDS):
        both = " ".join(f'{_OPTIONS[x]} "{name or "LINE"}={by_kind[x]}"' for x in KINDS)
        remedy += f" Their titles differ, but if they are of the same claims, give {both}."
    return source.error(f"{cause}\nWhich is meant is not clear", remedy)
