"""A command as a user would type it."""

import re
import shlex
import sys
from collections.abc import Iterable

_PLAIN_ON_WINDOWS = re.compile(r"[\w.:\\/=+-]+")


def command_line(words: Iterable[str], platform: str = sys.platform) -> str:
    """The words, quoted for the platform's shell. On Windows that is cmd or PowerShell."""
    return " ".join(map(_quoted_for_windows if platform == "win32" else shlex.quote, words))


def _quoted_for_windows(word: str) -> str:
    """In double quotes, since cmd knows no others. `list2cmdline` would leave P&C bare."""
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    # Backslashes are doubled only before a quotation mark, the closing one included.
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""')
    return f'"{escaped}"'
