"""The hard limits on what Planner takes in. Each is checked before the memory is spent."""

from dataclasses import dataclass

from planner.errors import Fault, InputError, Path, Place

_MB, _GB = 10**6, 10**9
_NOWHERE = Place(None)


@dataclass(frozen=True)
class Ceiling:
    most: int
    of_what: str
    remedy: str

    def check(self, count: float, place: Place = _NOWHERE, path: Path = (), why: str = "") -> None:
        """`why` begins the sentence, where no address does."""
        if count > self.most:
            subject = "is" if path else f"{why}, which is" if why else "This is"
            cause = f"{subject} over the limit of {self}"
            raise InputError([Fault(path, cause, self.remedy, *place)])

    def __str__(self) -> str:
        return f"{self.most:,} {self.of_what}"


_TO_TABLES = "Move long lists, such as correlations, to CSV tables."
_TO_PARQUET = "Save a table of scenarios as Parquet, or as a plain CSV file of numbers alone."
_FEWER = "Leave out the columns that are not used, or keep fewer rows."
_CLEAR = "Clear the stray cells far out."

MODEL_BYTES = Ceiling(5 * _MB, "bytes of YAML, with its aliases written out", _TO_TABLES)
MODEL_VALUES = Ceiling(500_000, "keys and values, with aliases written out", _TO_TABLES)
MODEL_DEPTH = Ceiling(20, "levels of nesting", "Write the model out plainly.")

ACTIVITIES = Ceiling(
    2_000,
    "lines, assets, treaties or their slices, catastrophes and other risks",
    "Combine the small ones into classes.",
)
SCENARIOS = Ceiling(100_000_000, "scenarios, or rows of a table", "Keep a random sample of them.")
SIMULATED = Ceiling(10**9, "simulated numbers", "Simulate fewer scenarios.")
ORIGINS = Ceiling(150, "origin years in a triangle", "Check the years, or leave out the oldest.")

TABLE_BYTES = Ceiling(10 * _GB, "bytes in a table, unpacked", _FEWER)
TABLE_CELLS = Ceiling(10**9, "cells in a table", _FEWER)
COLUMNS = Ceiling(16_384, "columns", "Put the names along the top, and the rest in rows.")

TEXT_BYTES = Ceiling(500 * _MB, "bytes of text that is gzipped or read cell by cell", _TO_PARQUET)
GRID_CELLS = Ceiling(50_000_000, "cells read one by one", _TO_PARQUET)
GRID_ROWS = Ceiling(5_000_000, "rows read one by one", _TO_PARQUET)
BLANK_CELLS = Ceiling(5_000_000, "cells that only fill out sheets or short rows", _CLEAR)

WORKBOOK_BYTES = Ceiling(
    500 * _MB, "bytes in a workbook, unpacked", "Move its large tables to CSV or Parquet files."
)
WORKBOOK_PART = Ceiling(
    50 * _MB, "bytes of a workbook's styles, names or notes", "Copy the values to a new workbook."
)
