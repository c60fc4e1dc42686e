"""Matching the names and keys that people type."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

RATES, INFLATION = "Interest rates", "Claims inflation"
FACTORS = {RATES: "interest_rate_volatility", INFLATION: "inflation_volatility"}
"""The common factors, by the names that correlations and scenarios use, with their keys."""


def fold(name: object) -> str:
    """The form in which names are compared: letter case and stray spaces do not count."""
    return _folded(str(name))


@lru_cache(maxsize=4096)
def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def fold_key(key: object) -> str:
    """The form in which keys are compared: `Loss Ratio` and `loss-ratio` are `loss_ratio`."""
    return fold(key).replace(" ", "_").replace("-", "_")


def fold_header(header: object) -> str:
    """The form in which headers are compared: `Event ID` and `event_id` are `eventid`."""
    return re.sub(r"[ _]", "", fold(header))


def reserves_of(line: str) -> str:
    return f"{line} reserves"


def rate_of(line: str) -> str:
    return f"{line} rate"


def large_claims_of(line: str) -> str:
    return f"{line} large claims"


def suggest(typed: str, known: Iterable[str]) -> str:
    """A remedy that offers the nearest known name, or else lists them."""
    by_fold = {fold(name): name for name in known}
    longer = [name for name in by_fold if typed and name.startswith(fold(typed))]
    if close := difflib.get_close_matches(fold(typed), by_fold, n=1) or longer:
        return f"Did you mean {by_fold[close[0]]}?"
    return f"Use one of: {listing(list(by_fold.values()), 'or')}."


def nearest(typed: str, known: Iterable[str], likeness: float = 0.82) -> str | None:
    """The known name of which `typed` must be a misspelling, if there is one."""
    by_fold = {fold(name): name for name in known}
    close = difflib.get_close_matches(fold(typed), by_fold, n=1, cutoff=likeness)
    return by_fold[close[0]] if close else None


def listing(items: Sequence[str], word: str = "and", most: int = 20) -> str:
    """Items as running text: A, B and C."""
    shown = [*items[:most], f"{len(items) - most} more"] if len(items) > most else list(items)
    return f" {word} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def no_effect(when: str, addresses: Sequence[str], most: int = 20) -> str:
    """The one form of warning for keys that a model has no use for."""
    verb = "have" if addresses[1:] else "has"
    return f"{when}, {listing(addresses, most=most)} {verb} no effect."
