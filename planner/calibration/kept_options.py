"""The options that a calibrated model keeps for its next calibration."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from planner.calibration.inputs import CalibrationOptions, flag_of
from planner.company.names import fold, listing
from planner.errors import Fault, InputError
from planner.files.tables.source import split_source
from planner.files.triangles.reading import line_and_table
from planner.files.yaml.writing import inline

KEY = "calibration_options"
_VALUES = ("tail", "trend")
_MAPPED = ("schedule_p", "triangles", "incurred", "premiums", "returns")
_RATES = "rate_changes"


def kept(options: CalibrationOptions, folder: Path) -> list[str]:
    """As they are typed. An option's tables are listed if any has a mapping, and rates always."""
    found = [f"{flag_of(key)} {x}" for key in _VALUES for x in getattr(options, key)]
    for key in (_RATES, *_MAPPED):
        tables = [line_and_table(x, flag_of(key)) for x in getattr(options, key)]
        if key == _RATES or any(table.keys() != {"file"} for _, table in tables):
            for line, table in tables:
                moved = table | {"file": _seen_from(folder, table["file"], Path())}
                found.append(f"{flag_of(key)} {_typed(line, moved)}")
    return list(dict.fromkeys(found))


def with_kept(
    options: CalibrationOptions, earlier: Sequence[str], folder: Path
) -> tuple[CalibrationOptions, list[str]]:
    """The options, with the earlier ones that they do not replace, and a warning of those."""
    used, new = list[str](), dict[str, Any]()

    def before(key: str) -> Iterator[str]:
        split = (str(text).partition(" ") for text in earlier)
        return (rest for flag, _, rest in split if flag == flag_of(key))

    for key in _VALUES:
        given = {fold(x.rpartition("=")[0]) for x in getattr(options, key)}
        old = [x for x in before(key) if not given & {"", fold(x.rpartition("=")[0])}]
        new[key] = [*getattr(options, key), *old]
        used += [f"{flag_of(key)} {x}" for x in old]
    if not options.rate_changes:
        tables = [line_and_table(x, flag_of(_RATES), folder) for x in before(_RATES)]
        old = [_typed(n, x | {"file": _seen_from(Path(), x["file"], folder)}) for n, x in tables]
        new[_RATES] = old
        used += [f"{flag_of(_RATES)} {x}" for x in old]
    for key in _MAPPED:
        tables = [line_and_table(x, flag_of(key), folder) for x in before(key)]
        typed = [line_and_table(x, flag_of(key)) for x in getattr(options, key)]
        new[key] = list(getattr(options, key))
        for k, (line, table) in enumerate(typed):
            is_alone = [fold(name) for name, _ in typed].count(fold(line)) == 1
            own = [x for name, x in tables if fold(name) == fold(line)]
            if not (is_alone and len(own) == 1):  # only then is a new file's place plain
                own = [x for x in own if Path(str(x["file"])).name == Path(str(table["file"])).name]
            if "{" in new[key][k]:
                continue
            if len(own) == 1 and own[0].keys() != {"file"}:
                new[key][k] = _typed(line, own[0] | table)
                used.append(f"{flag_of(key)} {new[key][k]}")
            elif len(own) != 1 and any(x.keys() != {"file"} for n, x in tables if not (n and line)):
                cause = f"had mappings last time, and it is not clear which is for {table['file']}"
                remedy = f"Give its mapping again, or write {{file: {table['file']}}} for none."
                raise InputError([Fault((flag_of(key),), cause, remedy)])
    note = f"Kept from the last calibration: {listing(used)}. To drop one, delete it under {KEY}."
    return replace(options, **new), [note] if used else []


def _typed(line: str | None, table: dict[str, object]) -> str:
    written = table["file"] if table.keys() == {"file"} else inline(table)
    return f"{line}={written}" if line else str(written)


def _seen_from(folder: Path, written: object, now: Path) -> str:
    """The name of a table that is relative to one folder, as relative to another."""
    file, part = split_source(str(written), now)
    try:
        path = Path(os.path.relpath(now / file, folder))
    except ValueError:  # on another drive
        path = (now / file).absolute()
    return path.as_posix() + (f"#{part}" if part else "")
