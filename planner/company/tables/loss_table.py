"""Reading a catastrophe's event or period loss table, plain or in one of Oasis's layouts."""

import re
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from planner.arrays import Floats
from planner.company.keys.scenarios import CatastropheKeys
from planner.company.names import fold_header, listing
from planner.company.perils import COLUMNS, EventTable, Peril, PeriodTable, Spread
from planner.company.tables.data import Data, how_to_map
from planner.errors import Fault, InputError, Path

_DEVIATIONS = ("deviation", "independent", "correlated")
_OF_AN_OCCURRENCE = {"year", "month", "day", "hour", "minute", "date", "eventdate", "lossdate"}
_OF_AN_OCCURRENCE |= {"occyear", "occmonth", "occday"}
_MEASURES = r".*(exposure|chanceofloss|loss|sd)"
_PARTS = "exposureattribute"
"""Verisk's column for the regions or lines into which an event's loss is broken down."""
_CATALOGUE, _FEW = "catalogtypecode", 12
"""Verisk's column that tells simulated events from historical ones."""
_LEAST_EXACT_WEIGHT = 3.5e-6
"""Oasis prints six decimals, so a weight below this says little of the number of periods."""
_ROUNDING = 1e-4
"""A share of a loss within which a deviation, or an excess over the exposure, counts as none."""
_WIDEST = 0.9999
"""The most of its greatest possible deviation that a loss is given, so that it is still a beta."""
_UNCAPPED = 1e6
"""An exposure of this many times mean + variance / mean makes a beta distribution a gamma."""


def read_loss_table(path: Path, stated: CatastropheKeys, notes: list[str]) -> Peril:
    """The events or periods in a catastrophe's table. Its keys must have been checked."""
    table = _LossTable(path, stated.event_loss_table or stated.period_loss_table, stated, notes)
    peril = table.as_events() if stated.event_loss_table else table.as_periods()
    table.note_unused_columns()
    return peril


class _LossTable:
    def __init__(self, path: Path, data: Data, stated: CatastropheKeys, notes: list[str]) -> None:
        self.path, self.data, self.stated, self.notes = path, data, stated, notes
        if not isinstance(data.cells, pd.DataFrame) or not len(data.cells):
            raise data.error(path, "has no rows under named columns", "Check the table.")
        data.refuse_summary_rows(path)
        self.frame = data.cells
        self.seen = {"eventid", "event"}
        self.headers = [fold_header(label) for label in self.frame.columns]
        if "quantile" in self.headers:
            cause = "has quantiles of each event's loss, and not losses"
            raise self._error(
                cause, "Use Oasis's table of samples or of means: SPLT, MPLT or MELT."
            )
        if "type" in self.headers and self._has("summary") and not self._has("sample_type"):
            self.headers[self.headers.index("type")] = "sampletype"  # in Oasis's older tables
        if _PARTS in self.headers:
            self.seen.add(_PARTS)
            parts = self.frame.columns[self.headers.index(_PARTS)]
            self.data = replace(data, add_up=data.add_up | {parts})
        self.seen |= set(map(fold_header, data.add_up))
        self.used = self._chosen_rows()

    def as_events(self) -> EventTable:
        if self._has("period") and not self._has("rate") and self.stated.frequency is None:
            raise self._error("has periods and no rates", "Name it as a period_loss_table.")
        if self._has("sample") and (self._read("sample")[self.used] > 0).any():
            raise self._error("has samples", "Use a period_loss_table, or sample_type: analytical.")
        events, first = self._events([])
        has_rates = self._is_filled("rate")
        if has_rates == (self.stated.frequency is not None):
            cause = "has both rates and a frequency" if has_rates else "has no event rates"
            remedy = "Give a Rate column, or else a frequency for equally likely events."
            raise self._error(cause, remedy)
        self._check_events()
        rates = np.full(len(first), (self.stated.frequency or 0.0) / len(first))
        if has_rates:
            rates = self._read("rate", signed=False)[first]
        losses, spread = self._losses(events, len(first)), self._spread(events, len(first))
        if has_rates:
            self._check_rates(rates[events], losses[events].sum(axis=1) > 0)
        return EventTable(tuple(self.stated.lines), rates, losses, spread)

    def as_periods(self) -> PeriodTable:
        keys = ["period", *filter(self._has, ["sample"])]
        events, first = self._events(keys)
        marks = np.column_stack([self._read(key)[first] for key in keys])
        if self.stated.periods and (span := np.ptp(marks[:, 0]) + 1) > self.stated.periods:
            self.notes.append(
                f"The periods of {self.path[-1]} span {span:,.0f} years, but "
                f"{'.'.join(self.path)}.periods is {self.stated.periods:,}."
            )
        _, year_first, years = np.unique(marks, axis=0, return_index=True, return_inverse=True)
        samples = max(self._read("sample")[self.used].max(), 1) if self._has("sample") else 1
        probabilities = self._period_weights()[first][year_first] / samples
        if probabilities.sum() > 1 + 1e-6:
            cause = f"has periods whose probabilities add up to {probabilities.sum():.6g}"
            raise self._error(cause, "State periods, the number of years that were simulated.")
        if self._deviations().any():
            self.notes.append(
                f"Each event of {self.path[-1]} costs its mean loss. A period loss table's "
                "standard deviations are not used, so the tail is understated. Use its sampled "
                "losses (SPLT), or an event_loss_table."
            )
        order = np.lexsort(np.array([first, *self._dates(first), years]))
        losses = self._losses(events, len(first))[order]
        return PeriodTable(tuple(self.stated.lines), probabilities, years[order], losses)

    def _check_rates(self, of_events: Floats, has_loss: NDArray[np.bool_]) -> None:
        """For each row in use, its event's rate and whether that event costs anything."""
        if (other := np.flatnonzero(self._read("rate")[self.used] != of_events)).size:
            cause, remedy = "has another rate than its event's first row", "Give an event one rate."
            raise InputError([self.data.at_row(int(self.used[other[0]]), self.path, cause, remedy)])
        if count := int((has_loss & (of_events == 0)).sum()):
            self.notes.append(
                f"In {count:,} of the rows of {self.path[-1]}, a loss has a rate of 0, so it never "
                "happens. If the rates were rounded, write them with more digits."
            )

    def _dates(self, rows: NDArray[np.intp]) -> list[Floats]:
        """The day and the month of these rows, of those that the table has."""
        columns = [self._column(key).iloc[rows] for key in ("day", "month") if self._is_filled(key)]
        dates = [pd.to_numeric(x, errors="coerce").to_numpy(float) for x in columns]
        if not np.isnan(dates).any():
            return dates
        self.notes.append(
            f"Not every Month or Day of {self.path[-1]} is a number, so each year's events are "
            "taken in the order of their rows. Write September as 9."
        )
        return []

    def note_unused_columns(self) -> None:
        """Warn of unused columns, except in Oasis's layouts, which have many."""
        labels = zip(self.frame.columns, self.headers, strict=True)
        unused = [str(label) for label, header in labels if header and header not in self.seen]
        if unused and not self._has("summary"):
            self.notes.append(f"Columns of {self.path[-1]} that are not used: {listing(unused)}.")

    def _check_events(self) -> None:
        """Refuse a blank or repeated event id in a plain table, where a row is an event."""
        if self._has("summary") or not self._has("event"):
            return
        ids = self._column("event").iloc[self.used]
        is_blank = (ids.isna() | (ids.astype(str).str.strip() == "")).to_numpy()
        if is_blank.any() and not is_blank.all():
            row = int(self.used[is_blank.argmax()])
            remedy = "Remove it if it is a total."
            raise InputError([self.data.at_row(row, self.path, "has no event id", remedy)])
        parts = self.frame.iloc[self.used].loc[:, self.frame.columns.isin(self.data.add_up)]
        if (repeats := pd.concat([ids, parts], axis=1).duplicated().to_numpy() & ~is_blank).any():
            row = int(self.used[repeats.argmax()])
            cause = "repeats an earlier event id"
            remedy = "Keep one row for each event, with its losses added up."
            raise InputError([self.data.at_row(row, self.path, cause, remedy)])

    def _chosen_rows(self) -> NDArray[np.intp]:
        """The rows of samples, or of Oasis's analytical mean (SampleId −1, SampleType 1)."""
        if self._has("sample"):
            kinds = {"sampled": self._read("sample") > 0, "analytical": self._read("sample") == -1}
        elif self._has("sample_type"):
            kind = self._read("sample_type")
            kinds = {"sampled": kind == 2, "analytical": kind == 1}
        elif self.stated.sample_type is None:
            return np.arange(len(self.frame))
        else:
            raise self._error("has no SampleId or SampleType", "Remove sample_type.")
        chosen = self.stated.sample_type or ("sampled" if kinds["sampled"].any() else "analytical")
        if not kinds[chosen].any():
            raise self._error(f"has no {chosen} losses", "Check sample_type, and the table.")
        return np.flatnonzero(kinds[chosen])

    def _events(self, keys: list[str]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The event of each row in use, and the first row of each event. `keys` mark its year.

        Rows are parts of one event only where a summary, or a column to be added up, says so.
        """
        labels = list(zip(self.frame.columns, self.headers, strict=True))
        known = {*map(fold_header, chain(*COLUMNS.values(), self.stated.lines)), "sampletype"}
        numeric = self.frame.select_dtypes("number").columns
        others = [
            x
            for x, header in labels
            if header not in {"", *known} and not (x in numeric and re.fullmatch(_MEASURES, header))
        ]
        also = " If each row is an event of its own, add columns: {{{}: null}}."
        catalogues = [x for x in others if fold_header(x) == _CATALOGUE]
        self.data.refuse_rows_told_apart(self.path, self.used, 0 * self.used, catalogues, also)
        if not self._is_filled("event"):
            if self.data.add_up:
                remedy = how_to_map(self.frame.columns, ["EventId"])
                raise self._error("has no event ids by which to add rows up", remedy)
            few = min(_FEW, len(self.used) / 2)
            kinds = [x for x in others if self._groups([self._column(str(x))]).max() < few]
            kinds = [x for x in kinds if fold_header(x) not in _OF_AN_OCCURRENCE]
            self.seen -= set(map(fold_header, others))
            years = self._groups(list(map(self._column, keys))) if keys else 0 * self.used
            self.data.refuse_rows_told_apart(self.path, self.used, years, kinds, also)
            return np.arange(len(self.used)), self.used
        when = [x for x, header in labels if keys and header in _OF_AN_OCCURRENCE]
        marks = [self._column(key) for key in (*keys, "event")]
        summary = [self._column("summary")] if self._has("summary") else []
        occurrences = self._groups([*marks, *summary, *(self._column(str(x)) for x in when)])
        self.data.refuse_rows_told_apart(
            self.path, self.used, occurrences, others, also * bool(keys)
        )
        parts = [*summary, *map(self._column, sorted(self.data.add_up))]
        if not parts:
            self._note_repeats(occurrences if keys else occurrences[:0])
            return np.arange(len(self.used)), self.used
        events = self._groups(marks)
        if keys:  # one event may occur twice in a year
            same = pd.Series(self._groups([*marks, *parts]))
            turns = same.groupby(same).cumcount().to_numpy()
            events = events * (turns.max() + 1) + turns
        _, first, events = np.unique(events, return_index=True, return_inverse=True)
        return events, self.used[first]

    def _groups(self, columns: "list[pd.Series[Any]]") -> NDArray[np.intp]:
        """A number for each row in use, which rises with its values in these columns."""
        rows = pd.DataFrame({j: x.to_numpy()[self.used] for j, x in enumerate(columns)})
        return np.asarray(rows.groupby(list(rows.columns), dropna=False).ngroup(), dtype=np.intp)

    def _note_repeats(self, occurrences: NDArray[np.intp]) -> None:
        if count := len(occurrences) - len(np.unique(occurrences)):
            self.notes.append(
                f"In {count:,} of the rows of {self.path[-1]}, an event is repeated within its "
                "year. Each is taken as another occurrence. If they are parts of one, add them up."
            )

    def _losses(self, events: NDArray[np.intp], count: int) -> Floats:
        parts = self._parts()
        columns = [
            share
            * self.stated.scale
            * abs(self.data.scale)
            * np.bincount(events, parts[name][self.used], count)
            for name, share in self.stated.lines.items()
        ]
        return np.column_stack(columns)

    def _spread(self, events: NDArray[np.intp], count: int) -> Spread | None:
        """The events' secondary uncertainty. Each summary has its own."""
        if not (sds := self._deviations()).any():
            return None
        parts = list(self._parts().values())
        means = self._read("loss", signed=False) if self._has("loss") else np.sum(parts, axis=0)
        sds, exposures = self._within_exposure(means, sds)
        if len(set(self.stated.summaries.values())) < 2:
            parts = [means]

        def by_event(values: Floats) -> Floats:
            owned = ((values * (part > 0))[self.used] for part in parts)
            return np.column_stack([np.bincount(events, each, count) for each in owned])

        mean, sd, exposure = by_event(means), by_event(sds), by_event(exposures)
        cvs = np.divide(sd, mean, out=np.zeros_like(sd), where=sd > 0)
        return Spread(cvs, np.divide(mean, exposure, out=np.ones_like(sd), where=sd > 0))

    def _deviations(self) -> Floats:
        """Each row's standard deviation: the total, or else independent + correlated."""
        keys = [key for key in _DEVIATIONS if self._is_filled(key)]
        sds = np.zeros(len(self.frame))
        for key in ["deviation"] if "deviation" in keys else keys:
            sds[self.used] += self._read(key, signed=False)[self.used]
        return sds

    def _within_exposure(self, means: Floats, sds: Floats) -> tuple[Floats, Floats]:
        """Each row's deviation and exposure. No loss has a variance over mean × (exposure − mean).

        Rounded and sampled deviations often pass that bound a little, so they are held to it.
        """
        sds = np.where(sds > _ROUNDING * means, sds, 0.0)
        if self._is_filled("exposure"):
            exposures = self._read("exposure", signed=False)
            self._check_exposures(np.maximum(means, sds) * (sds > 0), exposures)
        else:
            exposures = _UNCAPPED * (means + sds**2 / np.where(means > 0, means, 1.0))
            self.notes.append(
                f"The table of {self.path[-1]} has no exposure, so each event's loss is a gamma "
                "distribution with no cap. Add a column ExpValue or MaxLoss to cap it."
            )
        exposures = np.where(sds > 0, np.maximum(exposures, means), means)
        most = np.sqrt(means * (exposures - means))
        if (wide := np.flatnonzero(sds > 1.001 * most)).size:
            self.notes.append(
                f"In {len(wide):,} of the rows of {self.path[-1]}, first in row {wide[0] + 1:,}, "
                "the standard deviation is more than a loss with that mean and exposure can have. "
                "It is lowered to that of losing all the exposure or nothing."
            )
        return np.minimum(sds, _WIDEST * most), exposures

    def _check_exposures(self, least: Floats, exposures: Floats) -> None:
        if (short := np.flatnonzero(least > exposures * (1 + _ROUNDING))).size:
            row, where = int(short[0]), (*self.path, str(self._column("exposure").name))
            cause = (
                f"is {exposures[row]:,.10g}, but the event's mean loss or its standard deviation "
                f"is {least[row]:,.10g}"
            )
            remedy = "It is the most that the event can cost. Write all three in the same money."
            raise InputError([self.data.at_row(row, where, cause, remedy)])

    def _parts(self) -> dict[str, Floats]:
        """Each line's loss in each row, before its share."""
        lines, summaries = self.stated.lines, self.stated.summaries
        if all(fold_header(name) in self.headers for name in lines):
            return {name: self._read(name, signed=False) for name in lines}
        losses = self._read("loss", signed=False)
        ids = self._read("summary") if self._has("summary") else np.zeros(0)
        is_one = len(set(ids)) <= 1 or "summaryid" in map(fold_header, self.data.add_up)
        if not summaries and is_one:
            return dict.fromkeys(lines, losses)
        if summaries.keys() != lines.keys() or not set(summaries.values()) <= set(ids):
            known = listing([f"{each:g}" for each in sorted(set(ids))]) or "none"
            remedy = f"Give each line its SummaryId, like summaries: {{{next(iter(lines))}: 1}}."
            raise self._error(f"has these summaries: {known}", remedy)
        return {name: losses * (ids == summaries[name]) for name in lines}

    def _period_weights(self) -> Floats:
        periods = self.stated.periods
        if self._has("weight"):
            weights = self._read("weight", signed=False)
            if periods is None:
                is_rounded = self._has("summary") and weights[0] == round(weights[0], 6)
                if is_rounded and weights.max() < _LEAST_EXACT_WEIGHT:
                    cause = f"has a PeriodWeight of {weights[0]:f}, which is too coarsely rounded"
                    raise self._error(cause, "State periods, the number of years simulated.")
                self._note_rounding(weights)
                return weights
            if np.ptp(weights) or abs(weights[0] - 1 / periods) > 1e-6:
                cause = f"has a PeriodWeight that is not 1 / {periods}"
                raise self._error(cause, "Correct or remove periods.")
        elif periods is None:
            remedy = "State periods, the number of years simulated, with those that had no loss."
            raise self._error("has no PeriodWeight", remedy)
        return np.full(len(self.frame), 1 / periods)

    def _note_rounding(self, weights: Floats) -> None:
        """Warn of a weight that looks like 1 / periods rounded, as Oasis prints it."""
        periods = 1 / weights[0] if weights[0] else 0.5
        if not np.ptp(weights) and abs(periods - round(periods)) > 1e-6 * periods:
            self.notes.append(
                f"The PeriodWeight of {self.path[-1]}, {weights[0]:g}, looks rounded. "
                f"State {'.'.join(self.path)}.periods to make it exact."
            )

    def _has(self, key: str) -> bool:
        return any(fold_header(header) in self.headers for header in COLUMNS[key])

    def _is_filled(self, key: str) -> bool:
        return self._has(key) and not _all_blank(self._column(key))

    def _column(self, key: str) -> "pd.Series[Any]":
        wanted = COLUMNS.get(key, (key,))
        for header in map(fold_header, wanted):
            if self.headers.count(header) > 1:
                raise self._error(f"has two columns named {header}", "Keep one of them.")
            if header in self.headers:
                self.seen.add(header)
                return self.frame.iloc[:, self.headers.index(header)]
        remedy = how_to_map(self.frame.columns, wanted[:1])
        raise self._error(f"has no column {listing(wanted[:2], 'or')}", remedy)

    def _read(self, key: str, signed: bool = True) -> Floats:
        column = self._column(key)
        values = self.data.numbers(self.path, [column])[:, 0]
        if key == "loss" or key in self.stated.lines:
            values = values * np.sign(self.data.scale) + 0.0
        if not signed:
            self.data.refuse_negative((*self.path, str(column.name)), values)
        return values

    def _error(self, cause: str, remedy: str) -> InputError:
        return InputError([Fault(self.path, f"names a table that {cause}", remedy)])


def _all_blank(column: "pd.Series[Any]") -> bool:
    """Whether no cell is filled in. Oasis writes nan for a rate that it does not know."""
    cells = column.dropna()
    return all(str(cell).strip().lower() in ("", "nan", "-nan", "na", "n/a") for cell in cells)
