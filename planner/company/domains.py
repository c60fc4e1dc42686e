"""What a key may hold, as the reference page, an editor or a workbook is told it."""

from dataclasses import dataclass, replace
from enum import StrEnum


class Kind(StrEnum):
    RATIO = "ratio"
    MONEY = "money"
    NUMBER = "number"
    WHOLE = "whole number"
    FLAG = "true or false"
    TEXT = "text"
    NAMES = "one name or a list"
    NAME_LIST = "list of names"
    RATIOS = "list of ratios"
    CHOICE = "choice"
    RATIO_OR_CHOICE = "ratio or choice"
    TABLE = "table"
    CORRELATIONS = "pairs or a matrix"
    ANY = "any value"
    SECTION = "section"
    ENTRIES = "named entries"


@dataclass(frozen=True)
class Domain:
    kind: Kind
    choices: tuple[str, ...] = ()
    least: float | None = None
    most: float | None = None
    strict: bool = False
    """Whether `least` and `most` are themselves refused."""

    def listed(self) -> "Domain":
        """A list of such ratios."""
        return replace(self, kind=Kind.RATIOS)
