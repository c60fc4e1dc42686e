"""The model's assumptions and their sources, for the appendix."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Any

from pydantic import BaseModel

from planner.company.company import Company, keys_of, paths_in, proposal_of
from planner.company.keys.domains import ValueKind
from planner.company.values import paths_of
from planner.errors import Path
from planner.files.excel.cell_keys import kind_at
from planner.planning.caveats import assumed_inputs
from planner.report.formats import is_missing, stated
from planner.report.units import is_solvency_ratio_at
from planner.report.view import Cell, CellKind, Column, Section, Table, figures, section, table
from planner.report.words import counted, key_label, key_words, label, path_label, upper_first

_BY_NAME = {"lines": "Line", "assets": "Asset", "reinsurance": "Treaty", "other_risks": "Risk"}
_ELSEWHERE = (*_BY_NAME, "format", "name", "units", "estimates", "correlations", "stresses")
_BY_YEAR = ("proposal",), ("horizon", "changes")
_PATTERNS = ("payout", "reserve_payout")
_DOUBTS = {"standard_error": "Standard error", "low": "Range: from", "high": "to"}
_RATIOS = (ValueKind.RATIO, ValueKind.RATIOS, ValueKind.RATIO_OR_CHOICE)
_MOST_PAIRS = 20


def assumptions_section(company: Company) -> Section:
    estimates, keys = company.estimates, keys_of(company)
    sourced = estimates[estimates.source != ""]
    headline = "Every assumption is as stated in the model, which records no sources"
    if len(sourced):
        headline = f"The model records a source for {counted(len(sourced), 'input')}"
    if assumed := len(assumed_inputs(company)):
        headline += (
            f", of which {assumed} {'rests' if assumed == 1 else 'rest'} on assumption alone"
        )
    rows = [
        (path_label(path), _cell(path, value))
        for path, value in _leaves(keys, ())
        if path[0] not in _ELSEWHERE and not any(path[: len(x)] == x for x in _BY_YEAR)
    ]
    tables = [table("The company and its limits", ["Assumption", *figures("Value")], rows)]
    tables += [_entries(company, part) for part in _BY_NAME if getattr(keys, part)]
    tables += [
        _later_changes(company),
        _proposal(company),
        *_correlations(company),
        _sources(company),
    ]
    size = f"{counted(len(company.lines), 'line')} and {counted(len(company.assets), 'asset')}"
    sentence = f"The model has {size}. A key that is not listed has its default. "
    sentence += "CV is a standard deviation over a mean."
    return section("assumptions", "Assumptions", headline, [sentence], tables)


def _leaves(holder: Any, path: Path) -> Iterator[tuple[Path, Any]]:
    """What was stated, in the order of the reference."""
    if isinstance(holder, BaseModel):
        fields = [key for key in type(holder).model_fields if key in holder.model_fields_set]
        holder = {key: getattr(holder, key) for key in fields}
    if isinstance(holder, Mapping):
        for key, value in holder.items():
            yield from _leaves(value, (*path, str(key)))
    elif holder is not None:
        yield path, holder


def _cell(path: Path, value: Any) -> Cell:
    """An assumption as it was written, and so not rounded."""
    unit = "ratio" if kind_at(path) in _RATIOS or is_solvency_ratio_at(path) else "number"
    if isinstance(value, bool):
        return Cell("yes" if value else "no")
    if isinstance(value, int | float):
        return Cell(value, "stated_ratio" if unit == "ratio" else "stated")
    if isinstance(value, list | tuple):
        return Cell(", ".join(x if isinstance(x, str) else stated(x, unit) for x in value))
    return Cell(value if isinstance(value, str) else "a table")


def _entries(company: Company, part: str) -> Table:
    entries = getattr(keys_of(company), part)
    cells = {
        name: {
            key_label(path): _cell(path, value)
            for path, value in _leaves(entry, (part, name))
            if path[2] not in _PATTERNS
        }
        for name, entry in entries.items()
    }
    keys = list(dict.fromkeys(key for row in cells.values() for key in row))
    columns = [Column(_BY_NAME[part]), *figures(*keys)]
    rows = ([name, *map(row.get, keys)] for name, row in cells.items())
    has_patterns = any(getattr(x, key, None) for x in entries.values() for key in _PATTERNS)
    note = "Payout patterns are in the model file." if has_patterns else ""
    return table(f"Assumptions: {key_words(part)}", columns, rows, note=note)


def _later_changes(company: Company) -> Table:
    horizon, rows = keys_of(company).horizon, []
    for (year, way, address, *inner), value in _leaves(horizon.changes if horizon else {}, ()):
        path = (*paths_of(company, address)[0], *inner)
        name = label(company, address) if not inner else path_label(path)
        rows.append([f"Year {year}", name, "add" if way == "add" else "set to", _cell(path, value)])
    columns = [Column("From"), Column("Assumption"), Column("Change"), *figures("Value")]
    return table("Changes in later years", columns, sorted(rows, key=lambda x: int(str(x[0])[5:])))


def _proposal(company: Company) -> Table:
    horizon, rows = keys_of(company).horizon, defaultdict[str, dict[int, Cell]](dict)
    for (key, year), stated_figures in proposal_of(company).items():
        kind: CellKind = "stated" if key in ("premium", "dividend") else "stated_ratio"
        for name, figure in stated_figures.items():
            rows[upper_first(f"{name} {key_words(key)}".strip())][year] = Cell(figure, kind)
    years = range(1, horizon.years + 1 if horizon else 1)
    cells = ([name, *map(row.get, years)] for name, row in rows.items())
    return table("Management's plan", ["Decision", *figures(*(f"Year {x}" for x in years))], cells)


def _correlations(company: Company) -> Iterator[Table]:
    matrix = company.correlations
    names, values = list(matrix.index), matrix.to_numpy()
    pairs = [(names[i], names[j], values[i, j]) for i, j in combinations(range(len(names)), 2)]
    pairs = sorted((x for x in pairs if x[2]), key=lambda x: -abs(x[2]))
    columns = [Column("Between"), Column("and"), *figures("Correlation")]
    note = "Of claims and returns."
    if len(pairs) > _MOST_PAIRS:
        yield table(
            f"The {_MOST_PAIRS} largest correlations", columns, pairs[:_MOST_PAIRS], note=note
        )
        yield table("All correlations", columns, pairs, is_detail=True)
    else:
        yield table("Correlations", columns, pairs, note=f"{note} Unlisted pairs are 0.")


def _sources(company: Company) -> Table:
    rows = []
    for address, x in company.estimates.iterrows():
        path = paths_in(company, str(address))[0]

        def cell(value: Any, path: Path = path) -> Cell | str | None:
            is_pattern = isinstance(value, list | tuple) and len(value) > 1
            return "a pattern" if is_pattern else None if value is None else _cell(path, value)

        rows.append(
            [
                path_label(path),
                cell(x.value),
                cell(x.indicated) if x.selected else None,
                *(None if is_missing(x[key]) else cell(x[key]) for key in _DOUBTS),
                f"Selected, in place of: {x.source}" if x.selected else x.source,
            ]
        )
    columns = figures("Value", "Indicated", *_DOUBTS.values())
    note = ""
    if company.estimates.selected.any():
        note = "A selected value is the model's own, in place of the one that was indicated."
    return table("Sources and uncertainty", ["Assumption", *columns, "Source"], rows, note=note)
