"""What calamine leaves out of a sheet: errors, uncalculated formulas, formats and notes.

It gives an error as a blank, which would pass for a limit that is not stated.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from xml.etree.ElementTree import Element, fromstring, iterparse

from planner.company.numbers import UNCALCULATED
from planner.files.source import column_index

At = tuple[int, int]
"""A row and a column, from 0."""

_BUILT_IN = {"9": "0%", "10": "0.00%"}
_ESCAPE = re.compile(r"_x([0-9A-F]{4})_")


@dataclass
class Details:
    errors: dict[At, str] = field(default_factory=dict)
    percent_formats: dict[At, str] = field(default_factory=dict)
    notes: dict[At, str] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    last: At = (0, 0)
    """The last row and the last column that hold anything."""


class XlsxDetails:
    def __init__(self, content: bytes) -> None:
        self.archive = zipfile.ZipFile(io.BytesIO(content))
        self.home = self._related("", "officeDocument")[0]
        self.book = self._part(self.home)

    def of(self, sheet: str) -> Details:
        entry = next(x for x in self.book.iterfind("{*}sheets/*") if x.get("name") == sheet)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        part, details = self._related(self.home, link)[0], Details()
        for at, cell in self._cells(part, details):
            value = cell.findtext("{*}v")
            if cell.get("t") == "e":
                details.errors[at] = value or "#VALUE!"
            elif cell.find("{*}f") is not None and not self._is_calculated(cell, value):
                details.errors[at] = UNCALCULATED
            elif (style := int(cell.get("s", 0))) in self._percent_formats:
                details.percent_formats[at] = self._percent_formats[style]
        for comments in self._related(part, "comments"):
            for note in self._part(comments).iterfind(".//{*}comment"):
                text = "".join(run.text or "" for run in note.iterfind(".//{*}t"))
                text = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)
                details.notes[_position(note.attrib["ref"])] = text
        return details

    def _cells(self, part: str, details: Details) -> Iterator[tuple[At, Element]]:
        row = -1
        for _, element in iterparse(self.archive.open(part)):
            if element.tag.endswith("}row"):
                row, column = int(element.get("r", row + 2)) - 1, -1
                if element.get("hidden") in ("1", "true"):
                    details.hidden_rows.add(row)
                for cell in element:
                    column = _position(name)[1] if (name := cell.get("r")) else column + 1
                    if len(cell):
                        details.last = row, max(column, details.last[1])
                        yield (row, column), cell
                element.clear()

    def _is_calculated(self, formula: Element, value: str | None) -> bool:
        if self._awaits_calculation:  # libraries that cannot calculate write 0 or nothing
            return bool(value) and value != "0"
        return bool(value) or (value is not None and formula.get("t") == "str")

    @cached_property
    def _awaits_calculation(self) -> bool:
        return any(x.get("fullCalcOnLoad") in ("1", "true") for x in self.book)

    @cached_property
    def _percent_formats(self) -> dict[int, str]:
        found = {}
        for styles in map(self._part, self._related(self.home, "styles")):
            own = styles.iterfind("{*}numFmts/*")
            codes = _BUILT_IN | {x.attrib["numFmtId"]: x.attrib["formatCode"] for x in own}
            for style, entry in enumerate(styles.iterfind("{*}cellXfs/*")):
                if "%" in (code := codes.get(entry.get("numFmtId", ""), "")):
                    found[style] = code
        return found

    def _part(self, name: str) -> Element:
        return fromstring(self.archive.read(name))

    def _related(self, part: str, id_or_kind: str) -> list[str]:
        folder, name = posixpath.split(part)
        if (
            links := posixpath.join(folder, "_rels", f"{name}.rels")
        ) not in self.archive.namelist():
            return []
        return [
            posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
            for link in self._part(links)
            if id_or_kind in (link.get("Id"), posixpath.basename(link.attrib["Type"]))
        ]


class XlsDetails:
    def __init__(self, content: bytes) -> None:
        import xlrd

        self.book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )

    def of(self, sheet: str) -> Details:
        import xlrd

        book, cells, details = self.book, self.book.sheet_by_name(sheet), Details()
        for i, row in enumerate(cells.get_rows()):
            for j, cell in enumerate(row):
                shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    details.errors[i, j] = xlrd.error_text_from_code.get(cell.value, "#VALUE!")
                elif cell.ctype == xlrd.XL_CELL_TEXT and not cell.value:
                    details.errors[i, j] = UNCALCULATED  # or ="", which this format stores alike
                elif shown and "%" in (shown.format_str or ""):
                    details.percent_formats[i, j] = shown.format_str
        details.notes = {at: note.text for at, note in cells.cell_note_map.items()}
        details.hidden_rows = {i for i, row in cells.rowinfo_map.items() if row.hidden}
        return details


def _position(cell: str) -> At:
    letters = cell.rstrip("0123456789")
    return int(cell[len(letters) :]) - 1, column_index(letters)
