"""A hash of all that a company states, the same from YAML, a workbook or Python."""

import hashlib
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from pydantic import BaseModel

from planner.company.company import Company, keys_of
from planner.company.tables.data import Data


def fingerprint(company: Company) -> str:
    return hash_of([keys_of(company), company.correlations])


def hash_of(value: object) -> str:
    digest = hashlib.sha256()
    for part in _parts(value):
        digest.update(part)
    return digest.hexdigest()


def _parts(value: object) -> Iterator[bytes]:
    if isinstance(value, Data):
        yield from _parts(pd.DataFrame(value.cells, copy=False))
        yield from _parts([value.scale, sorted(value.add_up), value.reserves])
    elif isinstance(value, pd.DataFrame):
        for label, column in value.items():
            is_numeric = pd.api.types.is_numeric_dtype(column)
            yield repr(label).encode()
            yield np.asarray(column, float).tobytes() if is_numeric else repr(list(column)).encode()
    elif isinstance(value, BaseModel):
        stated = sorted(value.model_fields_set - {"correlations"})
        yield from _parts({key: getattr(value, key) for key in stated})
    elif isinstance(value, Mapping):
        yield from _parts(sorted(value.items(), key=lambda item: item[0]))
    elif isinstance(value, list | tuple):
        yield b"["
        for item in value:
            yield from _parts(item)
        yield b"]"
    else:
        yield f"{value!r},".encode()
