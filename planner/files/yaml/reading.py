"""YAML as a tree of text that remembers its lines.

No scalar is given a type here. The schema knows what each key holds, so a line named `No` or
`2024` keeps its name, and no tag can make anything run.
"""

from pathlib import Path as FilePath
from typing import Any

from ruamel.yaml.error import YAMLError

from planner.company.stated import Stated, canonical_key, identity
from planner.errors import Fault, Path, Place
from planner.files.document import Document
from planner.files.text import file_error
from planner.files.yaml.comments import read_comments
from planner.files.yaml.nodes import Node, compose, whole_characters
from planner.files.yaml.writing import NULLS


def read_document(text: str, file: FilePath) -> Document:
    document = Document(str(file))
    text = text.replace("\u00a0", " ")  # pasted from a web page
    walk = _Walk(document)
    try:
        root = compose(text, str(file))
        if root is None or not root.is_mapping:
            remedy = "A model starts with keys such as capital: 100. `planner init` writes one."
            raise file_error(file, "The file holds no model", remedy, 1)
        document.stated = walk.value(root, ())
    except YAMLError as error:
        raise file_error(file, *_explain(error, text)) from None
    read_comments(text, walk.scalars, walk.owners, document)
    return document


def read_value(text: str) -> Any:
    """The value in `--set ADDRESS=VALUE`: a list or keys if it is written as such, else text."""
    text = whole_characters(text.strip(), Place("--set"))
    if text in NULLS:
        return None
    if not text.startswith(("{", "[", '"', "'")):
        return text
    document = Document("--set")
    try:
        root = compose(text, "--set")
        value = root and _Walk(document, as_typed=True).value(root, ("", ""))
    except YAMLError:
        return text
    return text if document.faults else value


def _explain(error: YAMLError, text: str) -> tuple[str, str, int]:
    mark = getattr(error, "problem_mark", None)
    line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
    problem = getattr(error, "problem", None) or str(error).splitlines()[0]
    remedy = "Check the indentation and brackets, and put text that holds : # [ or { in quotes."
    if "\\t" in problem:
        problem, remedy = "it is indented with a tab", "Indent with spaces."
    elif "another document" in problem:
        problem, remedy = "a second document starts here", "Keep one model in a file."
    elif (start := getattr(error, "context_mark", None)) and start.line + 1 != line:
        problem += f", in the part that starts on line {start.line + 1}"
    return f"This is not valid YAML: {problem}", remedy, line


class _Walk:
    def __init__(self, document: Document, as_typed: bool = False) -> None:
        self.document = document
        self.as_typed = as_typed  # where it is not known yet which keys are names
        self.scalars: list[tuple[int, int]] = []
        self.owners: dict[int, Path] = {}

    def value(self, node: Node, path: Path) -> Any:
        if node.is_mapping:
            return self._keys(node, path)
        if isinstance(node.value, list):
            return self._items(node, path)
        self.scalars.append((node.start_mark.index, node.end_mark.index))
        return None if node.value in NULLS and node.is_plain else node.value

    def _keys(self, node: Node, path: Path) -> Stated:
        merged: Stated = {}
        own: Stated = {}
        first_lines: dict[str, int] = {}
        # What is merged comes first, so that the places of the section's own keys replace its.
        for key, item in sorted(node.value, key=lambda pair: pair[0].value != "<<"):
            line = key.start_mark.line + 1
            if not isinstance(key.value, str):
                self._refuse(path, "has a list or keys in place of a name", "Quote the name.", line)
                continue
            self.scalars.append((key.start_mark.index, key.end_mark.index))
            if key.value == "<<":
                merged = self._merged(item, path) | merged
                continue
            name = key.value if self.as_typed else canonical_key(path, key.value)
            if (same := identity(path, key.value)) in first_lines:
                cause = f"is stated twice, here and on line {first_lines[same]}"
                self._refuse((*path, name), cause, "Keep one of them.", line)
                continue
            first_lines[same] = line
            self.document.places[(*path, name)] = Place(self.document.file, line)
            self.owners.setdefault(line, (*path, name))
            own[name] = self.value(item, (*path, name))
        return merged | own

    def _merged(self, node: Node, path: Path) -> Stated:
        merged: Stated = {}
        is_list = isinstance(node.value, list) and not node.is_mapping
        for source in node.value if is_list else [node]:
            if source.is_mapping:
                merged = self.value(source, path) | merged
            else:
                line = source.start_mark.line + 1
                self._refuse(path, "merges something without keys", "Write <<: *anchor.", line)
        return merged

    def _items(self, node: Node, path: Path) -> list[Any]:
        items = []
        for count, child in enumerate(node.value, 1):
            item = self.value(child, (*path, str(count)))
            items.append(child.value if item is None else item)  # here `null` is a name
            if path == ("correlations",):
                line = child.start_mark.line + 1
                self.document.places[(*path, str(count))] = place = Place(self.document.file, line)
                if isinstance(item, list) and len(item) == 3:
                    self.document.place_pair(str(item[0]), str(item[1]), place)
                    self.owners.setdefault(line, (*path, str(item[0]), str(item[1])))
                else:
                    rest = range(line, child.end_mark.line + 2)
                    self.owners |= {n: path for n in rest if n == line or n in self.owners}
        return items

    def _refuse(self, path: Path, cause: str, remedy: str, line: int) -> None:
        self.document.faults.append(Fault(path, cause, remedy, self.document.file, line))
