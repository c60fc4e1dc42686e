"""The model file as a JSON Schema, for editors.

It is draft 7, which editors support best. They give YAML's scalars types, which Planner's reader
does not, so a name may arrive as a number and a number as text.
"""

import json
from typing import Any

from planner.company.keys.definitions import ANY_NAME, Definition, definition, sections
from planner.company.keys.domains import ValueKind
from planner.company.keys.schema import keys_under
from planner.errors import Path

Schema = dict[str, Any]

_SCALARS = ["string", "number", "boolean"]
_FLAG = "^([Tt]rue|TRUE|[Ff]alse|FALSE|[Yy]es|YES|[Nn]o|NO)$"
_FILE = {
    "type": "object",
    "required": ["file"],
    "properties": {
        "file": {
            "type": "string",
            "description": "A file relative to the model, such as book.xlsx#Sheet!B5:O20.",
        }
    },
}


def schema_text() -> str:
    """The schema in ASCII, so that a shell can redirect it in any encoding."""
    (_, root), *parts = sections().items()
    schema = {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "Planner model",
        "description": definition(root).meaning,
        "type": "object",
        **_keys(root),
        "definitions": {name: _keys(path) for name, path in parts},
    }
    return json.dumps(schema, indent=2) + "\n"


def _keys(path: Path) -> Schema:
    keys = keys_under(path)
    required = [key for key in keys if definition((*path, key)).required]
    return {
        "properties": {key: _value((*path, key)) for key in keys},
        **({"required": required} if required else {}),
        "additionalProperties": False,
    }


def _value(path: Path) -> Schema:
    key = definition(path)
    hover = f"{key.markdown}\n\n{_facts(key)}".strip()
    schema: Schema = {"description": hover.replace("`", ""), "markdownDescription": hover}
    schema |= _holding(key, path)
    if key.default is not None:
        schema["default"] = key.default
    if key.section == "ProposalRow":
        schema["type"] = [*schema["type"], "array"]
    if key.may_be_file:
        schema["type"] = [*schema["type"], "string"]
    for listing, absent in (("type", "null"), ("enum", None)):
        if listing in schema and not key.required:
            schema[listing] = [*schema[listing], absent]
    return schema


def _facts(key: Definition) -> str:
    """The facts of a key, but for choices and inner keys, which an editor lists itself."""
    is_listed = key.kind in (ValueKind.CHOICE, ValueKind.SECTION, ValueKind.ENTRIES)
    facts = {
        f"Holds: {key.holds}.": not is_listed,
        "It may be the name of a table.": key.may_be_file,
        "Required.": key.required,
        f"Default: {key.written_default}.": key.default is not None,
    }
    return " ".join(fact for fact, applies in facts.items() if applies)


def _holding(key: Definition, path: Path) -> Schema:
    match key.kind:
        case ValueKind.SECTION:
            return _mapping(key, {"$ref": f"#/definitions/{key.section}"})
        case ValueKind.ENTRIES:
            return _mapping(key, {"additionalProperties": _value((*path, ANY_NAME))})
        case ValueKind.TABLE:
            return {"type": ["string", "object"], "if": {"type": "object"}, "then": _FILE}
        case ValueKind.CORRELATIONS:
            return _correlations(path)
        case ValueKind.CHOICE:
            return {"enum": [*key.choices, *(int(x) for x in key.choices if x.isdigit())]}
        case ValueKind.FLAG:
            return {"type": ["boolean", "string"], **_text_like(_FLAG, "true or false")}
        case ValueKind.TEXT:
            return {"type": _SCALARS}
        case ValueKind.NAMES:
            return {"type": [*_SCALARS, "array"], "items": {"type": [*_SCALARS, "null"]}}
        case ValueKind.NAME_LIST:
            return {"type": ["array"], "items": {"type": [*_SCALARS, "null"]}}
        case ValueKind.RATIOS:
            return {"type": ["array"], "minItems": 1, "items": _number(key)}
        case (
            ValueKind.RATIO
            | ValueKind.RATIO_OR_CHOICE
            | ValueKind.MONEY
            | ValueKind.NUMBER
            | ValueKind.WHOLE
        ):
            return _number(key)
        case ValueKind.ANY:
            return {}


def _mapping(key: Definition, keys: Schema) -> Schema:
    if key.may_be_file and key.kind is ValueKind.ENTRIES:
        return {"type": ["object"], "if": _FILE, "else": keys}
    return {"type": ["object"], "allOf": [keys]} if "$ref" in keys else {"type": ["object"], **keys}


def _correlations(path: Path) -> Schema:
    name = {"type": [*_SCALARS, "null"]}
    pair = [name, name, _number(definition((*path, ANY_NAME, ANY_NAME)))]
    file = {"if": {"type": "object"}, "then": _FILE}
    item = {"type": ["array", "string", "object"], "items": pair, "minItems": 3, "maxItems": 3}
    return {"type": ["array", "string", "object"], "items": item | file, **file}


def _number(key: Definition) -> Schema:
    """The schema of a number. Only a bare one has its range checked, and not text such as 68%."""
    other = "[^A-DF-Za-df-z%]*" if key.kind is ValueKind.MONEY else "[^A-DF-Za-df-z]*"
    pattern = f"^({'|'.join([f'{other}[0-9]{other}', *key.choices])})$"
    wanted = {ValueKind.MONEY: "an amount of money", ValueKind.WHOLE: "a whole number"}
    schema: Schema = {
        "type": ["integer" if key.kind is ValueKind.WHOLE else "number", "string"],
        **_text_like(pattern, " or ".join([wanted.get(key.kind, "a number"), *key.choices])),
    }
    low, high = ("exclusiveMinimum", "exclusiveMaximum") if key.strict else ("minimum", "maximum")
    if key.least is not None:
        schema[low] = max(key.least, -key.plausible)
    if key.most is not None:
        schema[high] = min(key.most, key.plausible)
    return schema | ({"examples": key.choices} if key.choices else {})


def _text_like(pattern: str, wanted: str) -> Schema:
    """A pattern for text, with a message that the YAML language server shows in its place."""
    return {"pattern": pattern, "patternErrorMessage": f"Write {wanted}."}
