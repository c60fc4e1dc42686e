"""The comments of a YAML text, each given to the key that it stands beside or above."""

import re
from collections.abc import Iterator, Mapping

from planner.errors import Path
from planner.files.document import FOOT, Document


def read_comments(
    text: str, scalars: list[tuple[int, int]], owners: Mapping[int, Path], document: Document
) -> None:
    """Add each comment to the document's notes, under the key that it belongs to.

    `scalars` are the spans in which a # is text. `owners` has each line's outermost key.
    """
    comments = dict(_comments(text, scalars))
    above: list[str] = []
    owner: Path = ()
    for number, line in enumerate(text.split("\n"), 1):
        if number in owners:
            if not owner:
                document.add_note((), "\n".join(above))
                above = []
            owner = owners[number]
            document.add_note(owner, "\n".join([*above, comments.get(number, "")]))
            above = []
        elif number in comments and (not owner or line.lstrip().startswith("#")):
            above.append(comments[number])
        elif number in comments:  # within a value of several lines
            document.add_note(owner, comments[number])
    document.add_note(FOOT, "\n".join(above))


def _comments(text: str, scalars: list[tuple[int, int]]) -> Iterator[tuple[int, str]]:
    if "#" not in text:
        return
    masked = list(text)
    for start, end in scalars:
        masked[start:end] = text[start:end].replace("#", "x")
    lines = zip(text.split("\n"), "".join(masked).split("\n"), strict=True)
    for number, (line, mask) in enumerate(lines, 1):
        if found := re.search(r"# ?", mask):
            yield number, line[found.end() :].rstrip()
