"""A company's estimates, gathered, and turned into a model that today's book meets."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from planner.calibration import model_text
from planner.calibration.assets import estimate_market
from planner.calibration.dependence import claims_prior, shrunk
from planner.calibration.experience import Experience
from planner.calibration.lines import LineEstimate, estimate_line, unusable_years
from planner.calibration.model_text import Estimates, Strength
from planner.calibration.rates import with_rate_factor
from planner.company.names import fold, listing, reserves_of
from planner.errors import Fault, InputError
from planner.files.editing import edit_model
from planner.files.model import read_model
from planner.files.returns import ReturnHistory
from planner.files.schedule_p import ScheduleP
from planner.files.text import file_error
from planner.optimization.planning import evaluate

_LINE_NAMES = {
    "comauto": "Commercial auto",
    "medmal": "Medical malpractice",
    "othliab": "Other liability",
    "ppauto": "Private auto",
    "prodliab": "Product liability",
    "wkcomp": "Workers compensation",
}
_CAPITAL_SHARES = [0.4 * 1.25**step for step in range(25)]


@dataclass(frozen=True)
class Draft:
    estimates: Estimates

    @property
    def notes(self) -> list[str]:
        return self.estimates.notes

    def text(self, file: Path, changes: Mapping[str, object]) -> str:
        """The model file, with the changes written in, and what follows from them updated."""
        stated = read_model(model_text.write(self.estimates, Strength(1, 1)), file, changes)
        lines, market = dict(self.estimates.lines), self.estimates.market
        for name in lines.keys() & stated.lines.keys():
            lines[name] = replace(lines[name], premium=stated.lines[name].premium or 0.0)
        if market.risk_free is not None and stated.risk_free is not None:
            market = replace(market, risk_free=stated.risk_free)
        return Draft(replace(self.estimates, lines=lines, market=market))._text(file, changes)

    def _text(self, file: Path, changes: Mapping[str, object]) -> str:
        exposure = sum(line.premium + line.reserves for line in self.estimates.lines.values())
        strengths = [Strength(share, float(f"{share * exposure:.3g}")) for share in _CAPITAL_SHARES]
        # Capital is unknown. Assume enough for today's book, or the plan would be a rescue.
        strength = next((s for s in strengths if self._coverage(s, file, {}) >= 1), strengths[0])
        coverage = self._coverage(strength, file, changes)
        coverage = max(math.floor(100 * min(coverage, 10)) / 100, 1.0)
        text = model_text.write(
            self.estimates, Strength(strength.share, strength.capital, coverage)
        )
        return edit_model(text, file, changes)

    def _coverage(self, strength: Strength, file: Path, changes: Mapping[str, object]) -> float:
        """How many times capital covers today's TVaR."""
        today = evaluate(read_model(model_text.write(self.estimates, strength), file, changes))
        tvar = today.risk.get("tvar") or 0.0
        return today.capital / tvar if tvar > 0 else math.inf


def draft_model(
    database: ScheduleP, company: str, history: ReturnHistory, year: int | None, assets: list[str]
) -> Draft:
    cells, code = database.cells, _code(database, company)
    own = cells[cells.code == code]
    first, last = int(cells.accident_year.min()), int(cells.accident_year.max())
    year = last if year is None else year
    if not first <= year <= last:
        remedy = f"Choose a year from {first} to {last}."
        raise InputError(
            [Fault(("--year",), f"is {year}, for which the file has no premium", remedy)]
        )
    lines, notes = _estimate_lines(cells[cells.line.isin(own.line)], code, year)
    if not any(line.premium for line in lines.values()):
        cause = " ".join([*notes, f"Company {code} has no line with usable premium in {year}"])
        raise file_error(database.path, cause, "Choose another company or --year.")
    series = {name: line.loss_ratios for name, line in lines.items()}
    series |= {reserves_of(name): line.developments for name, line in lines.items()}
    market = with_rate_factor(estimate_market(history, year, assets))
    return Draft(
        Estimates(
            name=own.name.iloc[-1] or f"Company {code}",
            code=code,
            year=year,
            lines=lines,
            correlations=shrunk(pd.DataFrame(series), claims_prior(len(lines))),
            market=market,
            sources=(database.path.name, history.table.source.path.name),
            notes=[*notes, *market.notes],
        )
    )


def _code(database: ScheduleP, company: str) -> int:
    """Companies are keyed on their code, because one name may belong to two of them."""
    names = database.cells.groupby("code")["name"].last()
    if company.strip().isdecimal() and int(company) in names.index:
        return int(company)
    alike = [f"{code} ({name})" for code, name in names.items() if fold(company) in fold(name)]
    remedy = f"Did you mean {listing(alike, 'or', 8)}?" if alike else "Give a value of GRCODE."
    cause = f"is '{company}', which is no company's code in {database.path}"
    raise InputError([Fault(("--company",), cause, remedy)])


def _estimate_lines(
    cells: pd.DataFrame, code: int, year: int
) -> tuple[dict[str, LineEstimate], list[str]]:
    lines, notes = {}, []
    for key, line_cells in cells.groupby("line"):
        name = _LINE_NAMES.get(str(key), str(key))
        experience = Experience.known_at(line_cells, year)
        estimate = estimate_line(experience, code) if code in set(experience.latest.code) else None
        if estimate is None or not (estimate.premium or estimate.reserves):
            notes.append(f"{name} is left out: it has no premium or reserves at {year}.")
        elif not estimate.is_complete:
            notes.append(f"{name} is left out: it has too few usable years, and too few peers.")
        else:
            lines[name] = estimate
            notes.extend(estimate.doubts(name, year))
            if unusable := list(unusable_years(experience, code)):
                notes.append(f"{name}: no loss ratio is taken from {'; '.join(unusable)}.")
            if year in experience.corrupt_years:
                notes.append(f"{name}: today's premium is among the unsound ones. Replace it.")
            elif not estimate.premium:
                notes.append(f"{name} has no premium in {year}, so it is kept in run-off.")
            if math.isnan(estimate.yearly_cv.industry):
                notes.append(f"{name} has too few peers in the file, so it rests on its own years.")
    return lines, notes
