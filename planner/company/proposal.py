"""Management's own plan by year, as the rows of `proposal` state it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping

from planner.company.keys import quantities as q
from planner.company.names import fold_key, suggest
from planner.company.numbers import BadValueError
from planner.company.stated import Stated, entries, number_at, section
from planner.errors import Fault

ProposedPath = Mapping[tuple[str, int], Mapping[str, float]]
"""By a row's key and the year, each name's figure. A dividend has no name."""

_READERS: dict[str, dict[str, Callable[[object], float]]] = {
    "lines": {"premium": q.Amount(), "yearly_rate_change": q.CHANGE},
    "assets": {"weight": q.Ratio(-100, 100, plausible=1)},
    "reinsurance": {"share": q.Ratio(0, 1)},
}
_DIVIDEND = q.Amount(least=-float("inf"))


def read_proposal(stated: Stated, faults: list[Fault], slices: Iterable[str] = ()) -> ProposedPath:
    found = defaultdict[tuple[str, int], dict[str, float]](dict)
    rows, years = entries(stated, "proposal"), number_at(section(stated, "horizon"), "years")
    if rows and "horizon" not in stated:
        remedy = "State horizon.years. For one year, state proposed_premium and its like."
        faults.append(Fault(("proposal",), "needs a horizon", remedy))
    known = dict(_rows(stated, slices)) if rows else {}
    spelt, seen = {fold_key(label): row for label, row in known.items()}, set()
    for label, cells in rows.items():
        if (row := spelt.get(fold_key(label))) is None:
            faults.append(Fault(("proposal", label), "is no decision", _meant(label, known)))
            continue
        key, name, read = row
        if (key, name) in seen:
            faults.append(Fault(("proposal", label), "is stated twice", "Keep one of them."))
        seen.add((key, name))
        for column, written in cells.items():
            path, number = ("proposal", label, column), column.removeprefix("year_")
            if not number.isdecimal():
                continue
            if int(number) > years:
                cause = f"is past the last year, {years:g}"
                faults.append(Fault(path, cause, "Remove it, or raise horizon.years."))
            try:
                found[key, int(number)][name] = read(written)
            except BadValueError as error:
                if not any(fault.path == path for fault in faults):
                    faults.append(Fault(path, error.cause, error.remedy))
    return dict(found)


def with_parts(stated: Stated, line: str, shares: Mapping[str, float]) -> Stated:
    """The rows of a proposal, with a line's premium shared among its parts."""
    spelt, rows = {fold_key(label): row for label, row in _rows(stated, ())}, dict[str, object]()
    for label, cells in entries(stated, "proposal").items():
        key, name, read = spelt.get(fold_key(label), ("", "", _DIVIDEND))
        if name != line or key not in _READERS["lines"]:
            rows[label] = cells
            continue
        for part, share in shares.items():
            scaled = (
                {year: read(x) * share for year, x in cells.items()} if key == "premium" else cells
            )
            rows[f"{part} {key.replace('_', ' ')}"] = scaled
    return rows


def _rows(
    stated: Stated, slices: Iterable[str]
) -> Iterator[tuple[str, tuple[str, str, Callable[[object], float]]]]:
    """Each label that a row may have: an address, or a name and a key."""
    yield "dividend", ("dividend", "", _DIVIDEND)
    for kind, readers in _READERS.items():
        for name in (*entries(stated, kind), *(slices if kind == "reinsurance" else ())):
            for key, read in readers.items():
                yield f"{kind}.{name}.{key}", (key, name, read)
                yield f"{name} {key.replace('_', ' ')}", (key, name, read)


def _meant(label: str, known: Mapping[str, object]) -> str:
    if fold_key(label).endswith("rate_change") and not fold_key(label).endswith("ly_rate_change"):
        return "For a change on the year before, call the row yearly_rate_change."
    return suggest(label, known)
