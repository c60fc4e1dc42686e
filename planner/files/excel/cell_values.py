"""Converting between a stated value and the content of one cell."""

import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

from planner.company.keys.domains import ValueKind
from planner.company.numbers import UNCALCULATED, BadValueError, Number, read_number
from planner.files.excel.workbook import LARGEST_PERCENTAGE
from planner.files.tables.grid import Grid, is_error
from planner.files.yaml.reading import read_value
from planner.files.yaml.writing import NULLS, inline

_RATIOS = (ValueKind.RATIO, ValueKind.RATIO_OR_CHOICE)
_NUMBERS = (*_RATIOS, ValueKind.MONEY, ValueKind.NUMBER, ValueKind.WHOLE)
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?(e[-+]?[0-9]{1,2})?%?")


def refuse_error(cell: str) -> None:
    if cell == UNCALCULATED:
        read_number(cell)  # which says how to have it calculated
    if is_error(cell):
        raise BadValueError(f"is '{cell}', a spreadsheet's error", "Mend the cell's formula.")


def cell_value(grid: Grid, cell: str, kind: ValueKind, in_percent: bool = False) -> Any:
    """A cell's value as a YAML model would state it. Lists and keys are read as YAML."""
    if kind is ValueKind.TEXT:
        return str(cell)
    if kind in _NUMBERS:
        with suppress(BadValueError):
            number = grid.number(cell)
            if kind is ValueKind.MONEY and (scale := grid.source.mapping.scale) != 1:
                number = Number(float(f"{number.value * scale:.15g}"), number.is_percent)
            if in_percent and kind in _RATIOS and not number.is_percent:
                return f"{_number_text(number)}%"
            return _number_text(number)
    return read_value(str(cell))


def cell_content(value: Any, kind: ValueKind) -> Number | str:
    """The content of a cell from which `cell_value` gives this value back."""
    text = value if isinstance(value, str) else inline(value)
    if kind is ValueKind.TEXT:
        return "" if value is None else text.strip()
    if kind in _NUMBERS or (kind is ValueKind.ANY and _PLAIN_NUMBER.fullmatch(text)):
        with suppress(BadValueError):
            number = read_number(text, "." if kind is ValueKind.WHOLE else None)
            is_huge = number.is_percent and abs(number.value) > LARGEST_PERCENTAGE
            return _number_text(number) if is_huge else number
    is_misread = text in ("", *NULLS) or text != text.strip() or text[0] in "[{\"'"
    return inline(value) if is_misread else text


def _number_text(number: Number) -> str:
    plain = repr(number.value).removesuffix(".0")
    return f"{Decimal(plain).scaleb(2):f}%" if number.is_percent else plain
