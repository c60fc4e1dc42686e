"""One line's parameters, and what an actuary should look at before using them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from planner.arrays import Floats
from planner.calibration.development import latest
from planner.calibration.experience import Experience
from planner.calibration.loss_ratios import FEWEST_YEARS, Pick, among_lines
from planner.calibration.payout import payout_pattern, reserve_pattern
from planner.calibration.records import Records
from planner.calibration.reserve_risk import (
    LARGEST_CV,
    ReserveRisk,
    RunOff,
    past_run_off,
    reserve_risk,
)
from planner.company.names import listing

_ADVERSE = 0.1
_IMMATURE, _LARGE_TAIL, _LEAST_RESERVE_CV = 0.15, 0.25, 5e-4
_LOWEST, _HIGHEST = 0.1, 3


@dataclass(frozen=True, eq=False)
class LineEstimate:
    experience: Experience
    row: int
    pick: Pick

    @property
    def premium(self) -> float:
        return max(float(np.nan_to_num(self.experience.premiums[self.row, -1])), 0.0)

    @property
    def reserves(self) -> float:
        return float(self.experience.reserves[self.row])

    @property
    def reserves_error(self) -> float:
        return float(self.experience.claims.total_errors[self.row]) * self.experience.tail

    @property
    def tail_reserves(self) -> float:
        """What the tail factor adds to the reserves."""
        ultimates = float(np.nansum(self.experience.ultimates[self.row]))
        return ultimates * (1 - 1 / self.experience.tail)

    @cached_property
    def reserve_risk(self) -> ReserveRisk:
        return reserve_risk(self.experience, self.row)

    @cached_property
    def run_off(self) -> RunOff | None:
        """None for reserves that the chain ladder gives, which have no bias of their own."""
        return past_run_off(self.experience, self.row) if self.experience.is_booked else None

    @cached_property
    def payout(self) -> Floats:
        return payout_pattern(self.experience, self.row)

    @cached_property
    def reserve_payout(self) -> Floats:
        return reserve_pattern(self.experience, self.row, self.payout)

    @cached_property
    def loss_ratios(self) -> "pd.Series[float]":
        return pd.Series(self.experience.loss_ratios[self.row], self.experience.origins)

    @cached_property
    def developments(self) -> "pd.Series[float]":
        """The change in prior years' ultimates over opening reserves, by calendar year."""
        change, opening = self.experience.run_off
        return pd.Series(change[self.row] / opening[self.row], self.experience.origins)

    def exhibit(self) -> pd.DataFrame:
        """The workings by origin, and their total."""
        known, row, claims = self.experience, self.row, self.experience.claims
        by_origin, in_total = claims.one_year_errors
        amounts = {
            "premium": known.premiums[row],
            "paid": latest(known.paid)[row],
            "incurred": np.nan if known.incurred is None else latest(known.incurred)[row],
            "ultimate": known.ultimates[row],
            "reserves": known.unpaid[row],
        }
        table = pd.DataFrame(amounts, index=[str(year) for year in known.origins])
        table.loc["total"] = table.sum(min_count=1)
        table.insert(3, "to_ultimate", np.append(known.to_ultimate, np.nan))
        return table.assign(
            mack_error=np.append(claims.errors[row], claims.total_errors[row]) * known.tail,
            one_year_error=np.append(by_origin[row], in_total[row]) * known.tail,
            on_level=np.append(known.on_level * np.ones(len(known.origins)), np.nan),
            loss_ratio=np.append(self.loss_ratios, np.nan),
            weight=np.append(self.pick.weights, self.pick.weights.sum()),
        )

    def doubts(self, name: str) -> Iterator[str]:
        known, pick, year = self.experience, self.pick, self.experience.origins[-1]
        last = self.loss_ratios[year]
        developed = 1 / known.to_ultimate[-1]
        if not (known.is_booked or _LOWEST < pick.own < _HIGHEST):
            yield (
                f"{name}: its own loss ratio is {pick.own:.1%}. Check that premiums and claims are "
                "in the same units, and that any rate changes are not levels."
            )
        if developed < _IMMATURE:
            yield (
                f"{name}: only {developed:.1%} of {year}'s claims have emerged, so the chain "
                "ladder is erratic there. Check reserves."
            )
        elif abs(last - pick.mean) > max(0.1, 1.5 * pick.yearly_sd):
            yield (
                f"{name}: {year} comes to {last:.0%}, far from the {pick.mean:.0%} indicated. "
                "If that is a trend, select another loss_ratio."
            )
        change, opening = (x[self.row][self.developments.notna()].sum() for x in known.run_off)
        if known.is_booked and self.reserves and change > _ADVERSE * opening:
            yield (
                f"{name}: reserves have run off {change / opening:.0%} a year worse than booked. "
                "reserve_development allows for some of that, but loss_ratio may be low too."
            )
        is_fitted = not any(option.startswith("--tail") for option in known.adjusted_by)
        if is_fitted and self.tail_reserves > _LARGE_TAIL * self.reserves > 0:
            yield (
                f"{name}: the fitted tail of {known.tail:.3f} is {self.tail_reserves:,.0f} of the "
                f"reserves of {self.reserves:,.0f}. No data shows it, so select one with --tail."
            )
        if self.reserves and not self.reserve_risk.cv > _LEAST_RESERVE_CV:
            yield f"{name}: every origin develops alike, which shows no risk. Select reserve_cv."
        if pick.cv > 1.5 or (self.reserves and self.reserve_risk.cv > 1):
            yield (
                f"{name}: the history is too erratic to trust loss_cv or reserve_cv "
                f"(which is written as at most {LARGEST_CV:.0%}). Select your own."
            )
        older = known.origins[: -known.ages.get("paid", len(known.origins))]
        if (unpaid := np.nansum(known.unpaid[self.row, : len(older)])) > 0:
            yield (
                f"{name}: the paid triangle stops short of {year} for origins up to {older[-1]}, "
                f"so their reserves of {unpaid:,.0f} include whatever has been paid since. "
                "Add the later ages, or select reserves."
            )
        yield from self._gaps(name)

    def _gaps(self, name: str) -> Iterator[str]:
        known, year = self.experience, self.experience.origins[-1]
        unusable = [
            f"{listing([str(x) for x in np.array(known.origins)[struck[self.row]]])} ({reason})"
            for reason, struck in known.faults.items()
            if struck[self.row].any()
        ]
        if unusable:
            yield f"{name}: no loss ratio is taken from {'; '.join(unusable)}."
        unreserved = np.isnan(known.unpaid[self.row]) & (latest(known.paid)[self.row] > 0)
        if not known.is_booked and unreserved.any():
            years = listing([str(x) for x in np.array(known.origins)[unreserved]])
            yield f"{name}: reserves leave out {years}, for want of incurred claims."
        if year in known.corrupt_years:
            yield f"{name}: today's premium is among the unsound ones. Replace it."
        elif not self.premium:
            yield f"{name} has no premium in {year}, so it is kept in run-off."
        if known.is_booked and self.pick.others != "industry":
            yield f"{name} has too few peers in the file, so it rests on the company's own years."
        if not known.is_booked and np.nansum(known.unpaid[self.row]) < 0:
            yield f"{name}: more has been paid than the ultimates, so no reserves are written."


def estimate_lines(records: Records) -> tuple[dict[str, LineEstimate], list[str]]:
    notes, own = list(records.notes), {}
    for name, record in records.lines.items():
        known, row = record.experience, record.row
        if not (known.premiums[row, -1] > 0 or known.reserves[row]):
            notes.append(f"{name} is left out: it has no premium or reserves at {records.year}.")
        elif record.pick is None:
            notes.append(
                f"{name} is left out, with its reserves: it has fewer than {FEWEST_YEARS} usable "
                "years, and too few peers."
            )
        else:
            own[name] = record.pick
    lines = {
        name: LineEstimate(records.lines[name].experience, records.lines[name].row, pick)
        for name, pick in among_lines(own).items()
    }
    return lines, notes + [doubt for name, line in lines.items() for doubt in line.doubts(name)]
