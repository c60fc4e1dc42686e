"""New indications written into a model, around what its user has selected.

`estimates` holds what was last indicated, so whatever differs from it, is missing or is added is
the user's, and stays.
"""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from typing import Any

from planner.calibration.indications import Indication
from planner.company.addresses import is_pair, set_value
from planner.company.correlations import riskiness
from planner.company.estimates import agree, is_selected, pair_at, path_of, value_at
from planner.company.keys.schema import keys_under
from planner.company.names import fold
from planner.company.stated import Stated, entries, section
from planner.errors import Path

_WRITTEN = ("indicated", "standard_error", "source", "selected")
_NAMED = ("lines", "assets")


def merged(previous: Stated, indicated: Mapping[Path, Indication]) -> Stated:
    """A copy of the model with the new indications in place of all that is not selected."""
    stated, before = deepcopy(previous), entries(previous, "estimates")
    stated.pop("estimates", None)
    estimates: dict[str, Stated] = {}
    names: set[str] = set()
    for path, indication in indicated.items():
        if is_pair(path) and not names:  # the lines and assets come first
            names = set(map(fold, riskiness(stated)))
        address = ".".join(path)
        path = _as_spelt(stated, path)
        old, value = before.get(address, {}), value_at(stated, path)
        entry: Stated = {"indicated": indication.value, "standard_error": indication.error}
        if indication.range and not old:  # from then on the range is the user's
            entry["low"], entry["high"] = indication.range
        entry |= {key: x for key, x in old.items() if key not in _WRITTEN}
        entry["source"] = indication.source
        if is_selected(value, old):
            entry["selected"] = "true" if agree(value, indication.value) else None
        elif _has_a_shape(stated, path):
            set_value(stated, path, None)
        elif not _is_unwanted(previous, stated, path, names):
            _write(stated, path, indication.value)
        estimates[address] = {key: x for key, x in entry.items() if x is not None}
    stale = {address: old for address, old in before.items() if address not in estimates}
    return stated | {"estimates": estimates | _without_stale(stated, stale)}


def selected(stated: Stated, path: Path, otherwise: Any) -> Any:
    """The user's value at an address, as it is written."""
    value = value_at(stated, _as_spelt(stated, path))
    old = entries(stated, "estimates").get(".".join(path), {})
    return value if value is not None and is_selected(value, old) else otherwise


def _as_spelt(stated: Stated, path: Path) -> Path:
    if path[0] not in _NAMED:
        return path
    names = {fold(name): name for name in section(stated, path[0])}
    return (path[0], names.get(fold(path[1]), path[1]), *path[2:])


def _has_a_shape(stated: Stated, path: Path) -> bool:
    """Whether the path is of a skewness, and the user has selected a distribution instead."""
    rival = (*path[:-1], path[-1].replace("skewness", "distribution"))
    return rival != path and value_at(stated, rival) is not None


def _is_unwanted(previous: Stated, stated: Stated, path: Path, names: set[str]) -> bool:
    """Whether the user has removed the entry that a key belongs to, or gives it in a table."""
    if is_pair(path):
        is_listed = isinstance(stated.get("correlations", []), list)
        return not (is_listed and {*map(fold, path[1:])} <= names)
    if path[0] not in _NAMED or path[1] in section(stated, path[0]):
        return False
    holder = stated.get(path[0], {})
    own = {fold(".".join((*path[:2], key))) for key in keys_under(path[:2])}
    was_there = not own.isdisjoint(map(fold, entries(previous, "estimates")))
    return was_there or not isinstance(holder, dict) or "file" in holder


def _write(stated: Stated, path: Path, value: object) -> None:
    if not is_pair(path):
        set_value(stated, path, value)
    elif pair := pair_at(stated, path):
        pair[2] = value
    else:
        stated.setdefault("correlations", []).append([*path[1:], value])


def _without_stale(stated: Stated, stale: dict[str, Stated]) -> dict[str, Stated]:
    """Remove from the model what is no longer indicated, and return the estimates that remain.

    A line or asset that has left the data stays whole if the user has selected anything in it.
    """
    paths = {address: path for address in stale if (path := path_of(stated, address))}
    unselected = {
        path: address
        for address, path in paths.items()
        if "indicated" in stale[address] and not is_selected(value_at(stated, path), stale[address])
    }
    for kind, name, entry in list(_lost(stated, stale)):
        if any((kind, name, key) not in unselected for key in entry):
            unselected = {path: x for path, x in unselected.items() if path[:2] != (kind, name)}
        else:
            del stated[kind][name]
    names = set(map(fold, riskiness(stated)))
    for path in list(unselected):
        if not is_pair(path):
            (value_at(stated, path[:-1]) or {} if path[1:] else stated).pop(path[-1], None)
        elif {*map(fold, path[1:])} <= names:
            del unselected[path]
        else:
            stated["correlations"].remove(pair_at(stated, path))
    gone = set(unselected.values())
    kept = (x for x in stale if x not in gone and (x in paths or not stale[x].get("indicated")))
    return {address: stale[address] for address in kept}


def _lost(stated: Stated, stale: Mapping[str, Stated]) -> Iterator[tuple[str, str, Stated]]:
    for kind, key in zip(_NAMED, ("loss_ratio", "expected_return"), strict=True):
        for name, entry in entries(stated, kind).items():
            if "indicated" in stale.get(f"{kind}.{name}.{key}", {}):
                yield kind, name, entry
