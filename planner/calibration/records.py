"""One company's experience in each of its lines, from Schedule P or from its own triangles."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from planner.calibration.adjustments import Adjustments
from planner.calibration.development import FEWEST_ORIGINS, fitted_tail
from planner.calibration.experience import Experience
from planner.calibration.loss_ratios import Pick, picks
from planner.company.names import fold, listing
from planner.errors import Fault, InputError
from planner.files.tables.by_year import YearFigure
from planner.files.tables.schedule_p import ScheduleP
from planner.files.triangles.reading import Triangles

_YEARS = 10
_LONGEST_TAIL = 2


@dataclass(frozen=True)
class Record:
    experience: Experience
    row: int
    pick: Pick | None


@dataclass(frozen=True)
class Records:
    name: str
    units: str
    year: int
    source: str
    lines: dict[str, Record]
    notes: list[str]


class Industry:
    """Schedule P as it was known at the end of a year. Each line is worked out once."""

    def __init__(
        self, database: ScheduleP, year: int | None, adjustments: Adjustments | None = None
    ) -> None:
        years = valuation_years(database)
        self.year = years.stop - 1 if year is None else year
        if self.year not in years:
            cause = f"is {self.year}, but {FEWEST_ORIGINS} accident years are needed, up to it"
            remedy = f"Choose a year from {years.start} to {years.stop - 1}."
            raise InputError([Fault(("--year",), cause, remedy if years else "Give more.")])
        self.name = database.name
        self.cells = database.cells[database.cells.year <= self.year]
        first = max(years.start - FEWEST_ORIGINS, self.year - _YEARS) + 1
        self._origins = range(first, self.year + 1)
        self._adjustments = adjustments or Adjustments()
        self._lines: dict[str, dict[int, Record]] = {}

    def company(self, code: int) -> Records:
        own = self.cells[self.cells.code == code]
        lines = {name: self._line(name).get(code) for name in sorted(own.line.unique())}
        return Records(
            name=next(filter(None, own.name[::-1]), f"Company {code}"),
            units="USD thousands",
            year=self.year,
            source=f"Schedule P group {code} in {self.name} (net of reinsurance)",
            lines={name: record for name, record in lines.items() if record},
            notes=[],
        )

    def _line(self, name: str) -> dict[int, Record]:
        if name not in self._lines:
            cells = self.cells[self.cells.line == name]
            known = Experience.known_at(cells, self._origins, is_booked=True)
            self._lines[name] = _records(self._adjustments.applied(name, known))
        return self._lines[name]


def valuation_years(database: ScheduleP) -> range:
    origins = database.cells.accident_year
    return range(int(origins.min()) + FEWEST_ORIGINS - 1, int(origins.max()) + 1)


def company_code(database: ScheduleP, company: str) -> int:
    """The GRCODE that was typed. A name is refused, because two companies may share it."""
    names = database.cells.groupby("code")["name"].last()
    if company.strip().isdecimal() and int(company) in names.index:
        return int(company)
    alike = [f"{code} ({name})" for code, name in names.items() if fold(company) in fold(name)]
    remedy = f"Did you mean {listing(alike, 'or', 8)}?" if alike else "Give a value of GRCODE."
    cause = f"is '{company}', which is no company's code in {database.name}"
    raise InputError([Fault(("--company",), cause, remedy)])


def own_records(
    triangles: Triangles,
    premiums: Iterable[YearFigure],
    adjustments: Adjustments,
    files: list[Path],
) -> Records:
    lines, notes, figures = {}, list(triangles.notes), list(premiums)
    for name, amounts in triangles.lines.items():
        origins = range(min(amounts["paid"].index, default=triangles.year), triangles.year + 1)
        by_year = _premiums(name, amounts, [x for x in figures if x.line == name])
        if len(origins) < FEWEST_ORIGINS:
            notes.append(_too_new(name, amounts["paid"], by_year.get(triangles.year)))
            continue
        _check_latest_origins(name, amounts, by_year, origins)
        _check_diagonals(name, amounts)
        cells = _cells(amounts, by_year, origins)
        ages = {kind: table.shape[1] for kind, table in amounts.items()}
        experience = replace(Experience.known_at(cells, origins, is_booked=False), ages=ages)
        if name not in adjustments.tails:
            experience = replace(experience, tail=_tail(name, experience))
        lines[name] = _records(adjustments.applied(name, experience))[0]
    source = listing(list(dict.fromkeys(file.name for file in files)))
    return Records("", "", triangles.year, source, lines, notes)


def _records(experience: Experience) -> dict[int, Record]:
    found = picks(experience) if experience.codes else {}
    return {x: Record(experience, row, found.get(x)) for row, x in enumerate(experience.codes)}


def _too_new(name: str, paid: pd.DataFrame, premium: float | None) -> str:
    total = 0.0 if paid.empty else paid.ffill(axis=1).iloc[:, -1].sum()
    size = "" if premium is None else f"its premium of {premium:,.0f} and "
    return (
        f"{name} is left out, with {size}the reserves behind its {total:,.0f} of paid claims: it "
        f"has fewer than {FEWEST_ORIGINS} origin years. Add it under lines in the model, with your "
        "own premium, loss_ratio, loss_cv and reserves. It then stays."
    )


def _premiums(
    name: str, amounts: Mapping[str, pd.DataFrame], premiums: list[YearFigure]
) -> dict[int, float]:
    beside = amounts.get("premium", pd.DataFrame()).get(0, pd.Series()).dropna()
    if len({figure.year for figure in premiums}) < len(premiums):
        raise InputError([Fault(("--premiums",), f"gives {name} twice", "Keep one table.")])
    return dict(zip(beside.index, beside, strict=True)) | {x.year: x.value for x in premiums}


def _check_latest_origins(
    name: str, amounts: Mapping[str, pd.DataFrame], by_year: dict[int, float], origins: range
) -> None:
    if origins[-1] not in by_year:
        cause = f"is needed: {name} has no premium for {origins[-1]}"
        remedy = "Give each origin year's earned premium, and 0 for a line in run-off."
        raise InputError([Fault(("--premiums",), cause, remedy)])
    for kind, option in (("paid", "--triangles"), ("incurred", "--incurred")):
        last = max(amounts.get(kind, pd.DataFrame()).dropna(how="all").index, default=origins[-1])
        if blank := [str(x) for x in origins if x > last and by_year.get(x, 0) > 0]:
            cause = f"has no {kind} claims for {name} in {listing(blank)}, which had premium"
            remedy = "Fill them in, with 0 if there were none, or choose --year."
            raise InputError([Fault((option,), cause, remedy)])


def _check_diagonals(name: str, amounts: Mapping[str, pd.DataFrame]) -> None:
    """A factor needs an origin that is seen at both its ages, and a variance needs two."""
    for kind, option in (("paid", "--triangles"), ("incurred", "--incurred")):
        is_known = amounts.get(kind, pd.DataFrame()).notna().to_numpy(bool)
        links = (is_known[:, :-1] & is_known[:, 1:]).sum(axis=0)
        if len(links) and not links.all():
            age = 12 * (int(links.argmin()) + 1)
            cause = f"shows no origin of {name} at both {age} and {age + 12} months"
            remedy = "One valuation gives no development. Give those of three year ends or more."
            raise InputError([Fault((option,), cause, remedy)])
        if len(links) and links.max() < 2:
            cause = f"has only two valuations of {name}, which show no variance in development"
            raise InputError([Fault((option,), cause, "Give those of three year ends or more.")])


def _cells(
    amounts: Mapping[str, pd.DataFrame], by_year: dict[int, float], origins: range
) -> pd.DataFrame:
    """A line's amounts in the shape of Schedule P's cells, for a company of code 0."""
    origin, lag = np.indices((len(origins), len(origins))).reshape(2, -1)
    cells = pd.DataFrame({"code": 0, "accident_year": origins[0] + origin})
    cells = cells.assign(year=cells.accident_year + lag, premium=cells.accident_year.map(by_year))
    for kind in ("paid", "incurred"):
        table = amounts.get(kind, pd.DataFrame())
        # An origin older than the last age counts as developed to it.
        square = table.reindex(origins).reindex(columns=range(len(origins)), method="ffill")
        cells[kind] = square.to_numpy(float).ravel()
    return cells


def _tail(name: str, experience: Experience) -> float:
    tail = fitted_tail(experience.claims)
    if tail is None or tail > _LONGEST_TAIL:
        cause = f"is needed: {name}'s claims are still developing, and no tail can be fitted"
        remedy = f'Select the factor beyond the last age, as in --tail "{name}=1.1".'
        raise InputError([Fault(("--tail",), cause, remedy)])
    return tail
