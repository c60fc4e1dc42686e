"""Correlations of claims, reserves and returns, from listed pairs or a labelled matrix."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from planner.arrays import Matrix
from planner.company import definiteness
from planner.company.keys.quantities import Ratio
from planner.company.names import (
    FACTORS,
    fold,
    fold_key,
    listing,
    nearest,
    no_effect,
    reserves_of,
    suggest,
)
from planner.company.numbers import BadValueError, describe
from planner.company.stated import Stated, entries, has_reserves, number_at, volatility_key
from planner.errors import Fault

_HERE = ("correlations",)
_PAIR_EXAMPLE = "Write each pair like - [Motor, Property, 0.25]."
_PARTIAL_MATRIX = (
    "If it is meant to cover only some, list it with the other pairs: correlations: "
    "[FILE, [Motor, Property, 0.25]]. In a workbook, state those pairs on Company, "
    "as correlations with the value [[Motor, Property, 0.25]]."
)
_ROUNDING = 1e-9
read_correlation = Ratio(-1, 1)


def riskiness(stated: Stated) -> dict[str, bool]:
    """Every name that a correlation may use, and whether that activity has any risk."""
    risky = {}
    for name, line in entries(stated, "lines").items():
        risky[name] = number_at(line, "loss_cv") != 0
        risky[reserves_of(name)] = has_reserves(stated, line) and number_at(line, "reserve_cv") > 0
    for name, asset in entries(stated, "assets").items():
        risky[name] = number_at(asset, volatility_key(asset)) != 0
    for name, risk in entries(stated, "other_risks").items():
        risky[name] = number_at(risk, "standard_deviation") != 0
    return risky | factor_riskiness(stated)


def factor_riskiness(stated: Stated) -> dict[str, bool]:
    """Each common factor that the model states, and whether it moves."""
    return {name: number_at(stated, key) > 0 for name, key in FACTORS.items() if key in stated}


def read_correlations(stated: Stated, faults: list[Fault], notes: list[str]) -> pd.DataFrame:
    """The valid matrix over the activities that have risk. Faults and notes are appended."""
    reader = _read(stated)
    matrix = reader.finish(fold_key(stated.get("repair_correlations")) in ("true", "yes"))
    faults.extend(reader.faults)
    notes.extend(reader.notes)
    return matrix


def as_pairs(stated: Stated) -> list[Any]:
    """The stated correlations as one list of pairs, before any repair."""
    written = stated.get("correlations", [])
    if isinstance(written, list) and all(isinstance(item, list) for item in written):
        return written
    reader = _read(stated)
    return pairs_in(np.nan_to_num(np.fmax(reader.cells, reader.cells.T)), reader.names)


def pairs_in(cells: Matrix, names: list[str]) -> list[list[Any]]:
    """A [name, name, correlation] for each cell above the diagonal that is not 0."""
    return [[names[i], names[j], float(cells[i, j])] for i, j in np.argwhere(np.triu(cells, 1))]


def _read(stated: Stated) -> "_Reader":
    reader = _Reader(riskiness(stated))
    written = stated.get("correlations", [])
    if isinstance(written, pd.DataFrame):
        reader.read_matrix(written)
    elif isinstance(written, list):
        reader.read_list(written)
    else:
        cause = f"is {describe(written)}"
        remedy = f"{_PAIR_EXAMPLE} A matrix is a file named in a model file, or a DataFrame."
        reader.faults.append(Fault(_HERE, cause, remedy))
    return reader


class _Reader:
    """A builder of the matrix over all names, in which NaN is a pair that is not stated."""

    def __init__(self, risky: dict[str, bool]) -> None:
        self.names = sorted(risky)
        self.risky = np.array([risky[name] for name in self.names], dtype=bool)
        self.position = {fold(name): i for i, name in enumerate(self.names)}
        self.cells = np.full((len(risky), len(risky)), np.nan)
        self.faults: list[Fault] = []
        self.notes: list[str] = []

    def read_list(self, items: list[Any]) -> None:
        """Read pairs, and matrices that each cover some of the names."""
        frames = [item for item in items if isinstance(item, pd.DataFrame)]
        for frame in frames:
            self._read_part(frame)
        self._read_pairs(items)
        if frames and not self.faults:
            self._check_cover({str(x) for frame in frames for x in (*frame.index, *frame.columns)})

    def _check_cover(self, labels: set[str]) -> None:
        """Report names that no matrix covers, where a misspelt label would leave them at 0."""
        extra = sorted(label for label in labels if fold(label) not in self.position)
        is_blank = np.isnan(self.cells) & np.isnan(self.cells.T)
        unnamed = [self.names[i] for i in np.flatnonzero(is_blank.all(axis=0) & self.risky)]
        for name in (self.names[i] for i in np.flatnonzero(self.risky)):
            if fold(name) in map(fold, labels) or not (label := nearest(name, extra, 0.75)):
                continue
            if name in unnamed:
                remedy = f"Correct the label {label} if it is meant, or state a pair for {name}."
                self.faults.append(Fault((*_HERE, name), "is in no matrix or pair", remedy))
            self.notes.append(f"No matrix has {name}. Is the label {label} meant for it?")
        if unnamed:
            self.notes.append(
                f"With no matrix or pair, these are uncorrelated: {listing(unnamed)}."
            )

    def _read_part(self, frame: pd.DataFrame) -> None:
        labels = {fold(label) for label in (*frame.index, *frame.columns)}
        covered = [i for i, name in enumerate(self.names) if fold(name) in labels]
        part = _Reader({self.names[i]: bool(self.risky[i]) for i in covered})
        part.read_matrix(frame)
        self.faults += part.faults
        self.notes += part.notes
        earlier = self.cells[block := np.ix_(covered, covered)]
        for i, j in np.argwhere(abs(earlier - part.cells) > _ROUNDING)[:10]:
            cause = f"is stated twice, as {earlier[i, j]:g} and as {part.cells[i, j]:g}"
            self._refuse(covered[i], covered[j], cause, "Keep one of them.")
        self.cells[block] = np.fmax(earlier, part.cells)

    def _read_pairs(self, pairs: list[Any]) -> None:
        named = Counter(fold(str(x)) for pair in pairs if isinstance(pair, list) for x in pair[:2])
        for count, pair in enumerate(pairs, 1):
            if isinstance(pair, pd.DataFrame):
                continue
            if not isinstance(pair, list) or len(pair) != 3:
                cause = "is not two names and a number"
                self.faults.append(Fault((*_HERE, str(count)), cause, _PAIR_EXAMPLE))
                continue
            path = (*_HERE, str(pair[0]), str(pair[1]))
            unknown = [str(name) for name in pair[:2] if fold(name) not in self.position]
            for name in unknown if self.names else []:
                if uses := named.pop(fold(name), 0):  # once for each name
                    several = f", as do {uses - 1} more pairs"
                    more = {1: "", 2: ", as does another"}.get(uses, several)
                    cause = f"names {name}, which is no line, reserve or asset{more}"
                    self.faults.append(Fault(path, cause, suggest(name, self.names)))
            value = self._value(path, pair[2])
            if unknown or np.isnan(value):
                continue
            cell = self.position[fold(pair[0])], self.position[fold(pair[1])]
            if abs(self.cells[cell] - value) > _ROUNDING:
                cause = f"is stated twice, as {self.cells[cell]:g} and as {value:g}"
                self.faults.append(Fault(path, cause, "Keep one of them."))
            self.cells[cell] = value

    def read_matrix(self, frame: pd.DataFrame) -> None:
        rows = [self.position.get(fold(label), -1) for label in frame.index]
        columns = [self.position.get(fold(label), -1) for label in frame.columns]
        # Only a triangle without its diagonal may have a name on one side alone.
        diagonal = np.equal.outer(rows, columns) & (np.array(rows, dtype=int) >= 0)[:, None]
        has_diagonal = (frame.notna().to_numpy(bool) & diagonal).any()
        self._check_labels(frame, {*rows} & {*columns} if has_diagonal else {*rows, *columns})
        if self.faults:
            return
        used = frame.iloc[np.array(rows) >= 0, np.array(columns) >= 0]
        values = used.apply(pd.to_numeric, errors="coerce").to_numpy(float, copy=True)
        if (values == 100).sum() >= max(len(values), 1):
            values /= 100  # a diagonal of 100 shows the matrix to be in per cent
        for i, j in np.argwhere(used.notna().to_numpy(bool) & ~(abs(values) <= 1 + _ROUNDING))[:10]:
            path = (*_HERE, str(used.index[i]), str(used.columns[j]))
            values[i, j] = self._value(path, used.iat[i, j])
        self.cells[np.ix_([i for i in rows if i >= 0], [j for j in columns if j >= 0])] = values
        if self.faults:
            return
        blank = np.isnan(self.cells) & np.isnan(self.cells.T) & np.outer(self.risky, self.risky)
        for i, j in np.argwhere(np.tril(blank, -1)):
            self._refuse(i, j, "is blank", "Write the correlation, or 0 if there is none.")

    def finish(self, repair: bool) -> pd.DataFrame:
        cells = self.cells
        for i in np.flatnonzero(abs(cells.diagonal() - 1) > _ROUNDING).tolist():
            self._refuse(i, i, f"is {cells[i, i]:g}", "Anything's correlation with itself is 1.")
        for i, j in np.argwhere(np.tril(abs(cells - cells.T) > _ROUNDING)):
            mirror = f"correlations.{self.names[j]}.{self.names[i]}"
            cause = f"is {cells[i, j]:g}, but {mirror} is {cells[j, i]:g}"
            self._refuse(i, j, cause, "Make them equal, or keep one.")
        stated = np.triu(np.nan_to_num(np.fmax(cells, cells.T)), 1)
        pairs = np.argwhere(stated * ~np.outer(self.risky, self.risky))
        if idle := [f"correlations.{self.names[i]}.{self.names[j]}" for i, j in pairs]:
            self.notes.append(no_effect("Without any risk to correlate", idle, most=5))
        names = [name for name, risky in zip(self.names, self.risky, strict=True) if risky]
        matrix = np.nan_to_num(np.fmax(cells, cells.T))[np.ix_(self.risky, self.risky)]
        np.fill_diagonal(matrix, 1)
        # A pair that could not be read counts as 0 here, and might make a valid matrix look wrong.
        if not self.faults and not definiteness.is_valid(matrix):
            if repair:
                matrix = self._repair(names, matrix)
            else:
                self._refuse_impossible(names, matrix)
        return pd.DataFrame(matrix, index=names, columns=names)

    def _check_labels(self, frame: pd.DataFrame, present: set[int]) -> None:
        for side, labels in (("rows", frame.index), ("columns", frame.columns)):
            counts = Counter(map(fold, labels))
            for label in {fold(x): str(x) for x in labels if counts[fold(x)] > 1}.values():
                cause = f"labels {counts[fold(label)]} {side} of the matrix"
                self.faults.append(Fault((*_HERE, label), cause, "Keep one of them."))
        labelled = dict.fromkeys(map(str, [*frame.index, *frame.columns]))
        extra = [label for label in labelled if fold(label) not in self.position]
        if lacking := [self.names[i] for i in np.flatnonzero(self.risky) if i not in present]:
            cause, remedy = "lacks a row or column", "Add both to the matrix"
            if others := lacking[1:]:
                cause += f", as {'do' if others[1:] else 'does'} {listing(others, most=20)}"
            if any(extra):
                remedy += f", or correct one of these labels: {listing(extra, most=5)}"
            self.faults.append(Fault((*_HERE, lacking[0]), cause, f"{remedy}. {_PARTIAL_MATRIX}"))
        if extra:
            self.notes.append(
                f"The correlation matrix also covers {listing(extra, most=5)}, "
                "which the model does not use."
            )

    def _value(self, path: tuple[str, ...], written: object) -> float:
        try:
            return read_correlation(written)
        except BadValueError as error:
            self.faults.append(Fault(path, error.cause, error.remedy))
            return np.nan

    def _refuse(self, i: int, j: int, cause: str, remedy: str) -> None:
        self.faults.append(Fault((*_HERE, self.names[i], self.names[j]), cause, remedy))

    def _refuse_impossible(self, names: list[str], matrix: Matrix) -> None:
        culprits = definiteness.smallest_invalid_set(matrix)
        pairs = [
            f"{names[i]}–{names[j]} {matrix[i, j]:g}" for i in culprits for j in culprits if i < j
        ]
        cause = f"among {listing([names[i] for i in culprits])} cannot all hold at once"
        cause += f" ({', '.join(pairs)})" if len(pairs) <= 6 else ""
        repair = "add repair_correlations: true to use the nearest valid matrix"
        remedy = f"Change them (an unlisted pair is 0), or {repair}."
        self.faults.append(Fault(_HERE, cause, remedy))

    def _repair(self, names: list[str], matrix: Matrix) -> Matrix:
        repaired = definiteness.nearest_valid(matrix)
        change = np.triu(abs(repaired - matrix))
        largest = np.argsort(-change.round(9), axis=None, kind="stable")[:5]
        changes = [
            f"{names[i]}–{names[j]} from {matrix[i, j]:g} to {repaired[i, j]:.3f}"
            for i, j in zip(*np.unravel_index(largest, change.shape), strict=True)
            if change[i, j] > change.max() / 100
        ]
        self.notes.append(
            "The correlations could not all hold at once, so the nearest valid matrix is used. "
            f"Largest changes: {'; '.join(changes)}."
        )
        return repaired
