"""The headers of claims and premiums, and which to take where a table has several."""

import re
from collections.abc import Iterable

from planner.company.names import fold, fold_header, listing
from planner.files.tables.grid import Grid, GridRow

_BASIS = r"net(ofreinsurance|ofri)?|gross(ofreinsurance|ofri)?|dir(ect)?|total"
_CLAIMS = rf"({_BASIS}|cum(ulative)?|incr(emental)?|claims?|loss(es)?|(and|&|\+)(a?lae|dcc))*"
_EARNED = f"({_BASIS}|earned|written)*"
ORIGIN = (
    r"origin(year|period|quarter|month)?|ay|uwy?"
    r"|(accident|acc|underwriting|uw|policy|loss)(year|yr|period|quarter|qtr|halfyear|half|month)"
)
DEVELOPMENT = (
    r"(dev(elopment)?|valuation|evaluation|calendar)(year|period|date|lag|age|months?|quarter)?"
    r"|lag|age|months?|asat|asof"
)
LINE = r"line|lob|lineofbusiness|segment|class|branch"
PREMIUM = f"{_EARNED}prem(iums?)?{_EARNED}|[ng][ew]p"
PAID = f"{_CLAIMS}(paid|payments?){_CLAIMS}"
INCURRED = f"{_CLAIMS}(case)?(incur(red)?|reported){_CLAIMS}"
AMOUNT = f"{_CLAIMS}(amounts?|values?|claims|loss(es)?){_CLAIMS}"

_GROSS, _WRITTEN = r"gross|dir(ect|$)|^g[ew]p", r"written|^[ng]wp"
_RATHER_THAN = ((r"net|^n[ew]p", _GROSS), (r"earned|^[ng]ep", _WRITTEN), ("^cum", "^incr"))
_TOTAL = (
    r"(grand |sub[ -]?)?totals?\b.*|.*\b(sub)?totals?|overall|combined"
    r"|all( (lines|lobs?|classes|segments|years|business)\b.*)?"
)


def columns_of(cells: list[str], pattern: str) -> list[int]:
    """The columns whose headers match, ignoring units as in Paid (USD m) or Change %."""
    headers = (fold_header(re.sub(r"\(.*\)|[-.,%]", "", cell)) for cell in cells)
    return [j for j, header in enumerate(headers) if re.fullmatch(pattern, header)]


def column_of(cells: list[str], pattern: str) -> int | None:
    return next(iter(columns_of(cells, pattern)), None)


def best_column(grid: Grid, row: GridRow, pattern: str, what: str) -> int | None:
    """The matching column, net before gross and earned before written. A tie is refused."""
    merits = {j: _merits(row.cells[j]) for j in columns_of(row.cells, pattern)}
    top = tuple(map(max, zip(*merits.values(), strict=True)))
    best = [j for j, merit in merits.items() if merit == top]
    if merits and len(best) != 1:
        cause = f"{listing([row.cells[j] for j in best or merits])} could each be the {what}"
        raise grid.source.error(cause, "Keep one, or rename the others.", row.line, min(merits))
    return best[0] if best else None


def _merits(header: str) -> tuple[int, ...]:
    text = fold_header(header)
    return tuple(bool(re.search(a, text)) - bool(re.search(b, text)) for a, b in _RATHER_THAN)


def column_notes(grid: Grid, used: Iterable[str], unused: Iterable[str]) -> list[str]:
    notes = [
        f"{header} is read from {grid.source}, but net claims and net earned premium are meant."
        for header in used
        if re.search(f"{_GROSS}|{_WRITTEN}", fold_header(header))
    ]
    if others := list(filter(None, unused)):
        notes.append(f"Not used from {grid.source}: {listing(others, most=8)}.")
    return notes


def is_total(label: str) -> bool:
    return re.fullmatch(_TOTAL, fold(label)) is not None
