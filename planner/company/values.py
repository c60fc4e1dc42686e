"""The numbers at a company's addresses, as studies read and change them."""

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any

from planner.company.addresses import is_pair
from planner.company.company import Company, keys_today, paths_in, uncertainty_of, unsliced_keys_of
from planner.company.keys.definitions import definition
from planner.company.keys.domains import ValueKind
from planner.company.names import fold
from planner.company.numbers import BadValueError
from planner.errors import Fault, InputError, Path

Changes = dict[str, object]

_MEANS = {("lines", "loss_ratio"), ("assets", "expected_return")}


def paths_of(company: Company, address: str) -> list[Path]:
    try:
        return [in_force(company, path) for path in paths_in(company, address)]
    except BadValueError as error:
        raise InputError([Fault((address,), error.cause, error.remedy)]) from None


def in_force(company: Company, path: Path) -> Path:
    """The path, or where a table of scenarios replaces that mean, the path of the table's."""
    stated = uncertainty_of(company)
    columns = stated.table.columns if stated.on_scenarios and stated.table else ()
    return ("scenarios", "means", path[1]) if path[::2] in _MEANS and path[1] in columns else path


def number_at(company: Company, path: Path) -> float | None:
    """The number at a path, or its default. None where there is no number."""
    table = uncertainty_of(company).table
    if path[:2] == ("scenarios", "means") and table and path[-1] in table.columns:
        return table.mean(path[-1])
    is_column = (
        table and uncertainty_of(company).on_scenarios and path[1:] and path[1] in table.columns
    )
    if table and is_column and path[::2] == ("other_risks", "expected_loss"):
        return table.mean(path[1]) * keys_today(company).capital
    if is_pair(path):
        matrix = company.correlations
        return float(matrix[path[1]][path[2]]) if {*path[1:]} <= {*matrix.index} else None
    held: Any = unsliced_keys_of(company)
    for key in path:
        if isinstance(held, Mapping):
            held = next((x for name, x in held.items() if fold(name) == fold(key)), None)
        else:
            held = getattr(held, key, None)
    return float(held) if isinstance(held, int | float) and not isinstance(held, bool) else None


def is_ratio(path: Path) -> bool:
    return definition(path).kind in (ValueKind.RATIO, ValueKind.RATIO_OR_CHOICE)


def change(path: Path, number: float) -> Changes:
    """The change to this number. A ratio gets a % sign, so that a large one is no slip."""
    text = f"{Decimal(repr(float(number))).scaleb(2):f}%"
    return {".".join(path): text if is_ratio(path) else float(number)}


def standard_errors(company: Company) -> dict[Path, float]:
    """Those that `estimates` gives above 0, by the path of the value in force."""
    found: dict[Path, float] = {}
    for address, estimate in sorted(unsliced_keys_of(company).estimates.items()):
        with suppress(InputError):  # that of a line that was removed
            if estimate.standard_error is not None:
                found |= dict.fromkeys(paths_of(company, address), estimate.standard_error)
    return {path: error for path, error in found.items() if error}
