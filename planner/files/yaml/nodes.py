"""Parsing YAML into nodes, within ceilings on its depth and on what its aliases expand to."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import yaml
from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from planner.ceilings import MODEL_BYTES, MODEL_DEPTH, MODEL_VALUES
from planner.errors import Fault, InputError, Place


@dataclass(slots=True)
class Node:
    value: Any
    """A text, a list of nodes, or for a mapping a list of pairs of them."""
    start_mark: Any
    end_mark: Any
    is_mapping: bool = False
    is_plain: bool = False
    """Whether it is a text without quotes."""


class _Size(NamedTuple):
    values: float
    characters: float
    depth: float


_ENDLESS = _Size(0, 0, math.inf)
"""The size of an alias within its own anchor."""


def whole_characters(text: str, place: Place) -> str:
    """The text with surrogate pairs joined, as JSON escapes them. A lone one is refused."""
    try:
        return text.encode("utf-16", "surrogatepass").decode("utf-16")
    except UnicodeDecodeError:
        cause = f"{text[:60]!a} holds a code that is no character"
        raise InputError([Fault((), cause, "Type it again as plain text.", *place)]) from None


def compose(text: str, file: str) -> Node | None:
    """The root node of a YAML text. No object is constructed, so no tag can run code.

    libyaml is fast, but reads YAML 1.1. What it refuses may be valid in 1.2, which ruamel reads.
    """
    try:
        if len(text) > 2 * MODEL_VALUES.most:  # counting is far quicker than building
            nodes = (x for x in yaml.parse(text, yaml.CSafeLoader) if isinstance(x, yaml.NodeEvent))
            for event in islice(nodes, int(MODEL_VALUES.most), None):
                MODEL_VALUES.check(MODEL_VALUES.most + 1, Place(file, event.start_mark.line + 1))
        return _composed(yaml.parse(text, yaml.CSafeLoader), file)
    except (yaml.YAMLError, UnicodeError):
        pass
    try:
        with warnings.catch_warnings(action="ignore"):
            return _composed(YAML(typ="safe", pure=True).parse(text), file)
    except (AssertionError, ValueError, OverflowError) as error:  # as for %YAML 1.9 or "\UFFFFFFFF"
        raise YAMLError("it holds a directive or an escape that cannot be read") from error


def _composed(events: Iterable[Any], file: str) -> Node | None:
    anchored: dict[str, tuple[Node, _Size]] = {}
    opened: list[tuple[Node, str | None, _Size]] = []
    items: list[Node] = []
    roots, values, characters, deepest = items, 0.0, 0.0, 0.0
    for event in events:
        kind, level = type(event).__name__, len(opened)
        if kind == "ScalarEvent":
            text = event.value
            if not text.isascii():
                text = whole_characters(text, Place(file, event.start_mark.line + 1))
            items.append(Node(text, event.start_mark, event.end_mark, False, not event.style))
            values, characters = values + 1, characters + len(text)
            if event.anchor is not None:
                anchored[event.anchor] = items[-1], _Size(1, len(text), 0)
        elif kind in ("SequenceStartEvent", "MappingStartEvent"):
            items.append(node := Node([], event.start_mark, None, kind == "MappingStartEvent"))
            opened.append((node, event.anchor, _Size(values, characters, deepest)))
            items, values, deepest = node.value, values + 1, level
            if event.anchor is not None:
                anchored[event.anchor] = node, _ENDLESS
        elif kind in ("SequenceEndEvent", "MappingEndEvent"):
            node, anchor, before = opened.pop()
            node.end_mark = event.end_mark
            if node.is_mapping:
                node.value = list(zip(items[::2], items[1::2], strict=True))
            if anchor is not None and anchored[anchor][0] is node:
                grown = values - before.values, characters - before.characters
                anchored[anchor] = node, _Size(*grown, deepest - len(opened))
            items, deepest = opened[-1][0].value if opened else roots, max(deepest, before.depth)
            continue
        elif kind == "AliasEvent":
            if event.anchor not in anchored:
                problem = f"found undefined alias {event.anchor!r}"
                raise MarkedYAMLError(problem=problem, problem_mark=event.start_mark)
            node, size = anchored[event.anchor]
            items.append(node)
            values, characters = values + size.values, characters + size.characters
            deepest = max(deepest, level + size.depth)
        elif kind == "DocumentStartEvent" and roots:
            raise MarkedYAMLError(problem="another document", problem_mark=event.start_mark)
        deepest = max(deepest, level)
        if (
            values > MODEL_VALUES.most
            or characters > MODEL_BYTES.most
            or deepest > MODEL_DEPTH.most
        ):
            place = Place(file, event.start_mark.line + 1)
            MODEL_DEPTH.check(deepest, place)
            MODEL_VALUES.check(values, place)
            MODEL_BYTES.check(characters, place)
    return roots[0] if roots else None
