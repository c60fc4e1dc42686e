"""Each line's calibrated estimates, with their standard errors."""

from typing import NamedTuple

from planner.company.company import Company
from planner.report.books import heading
from planner.report.formats import MoneyFormat
from planner.report.view import Column, View, figures, section, table
from planner.report.words import counted


class Calibration(NamedTuple):
    """A calibrated company, and the year at whose end it is valued."""

    company: Company
    year: int
    tails: dict[str, tuple[float, float]]
    """By line, the tail factor and what it adds to the reserves."""


def calibration_view(result: Calibration) -> View:
    company, errors = result.company, result.company.estimates.standard_error
    rows = []
    for name, x in company.lines.items():
        error, mack_error = (
            errors.get(f"lines.{name}.{key}") for key in ("loss_ratio", "reserves")
        )
        rows.append(
            [name, x.premium, x.loss_ratio, error, x.loss_cv, x.reserves, mack_error, x.reserve_cv]
        )
    columns = [Column("Premium", "money"), *figures("Loss ratio", "Error", "CV", kind="ratio")]
    columns += [*figures("Reserves", "Mack error", kind="money"), Column("One-year CV", "ratio")]
    headline = f"The data gives estimates for {counted(len(company.lines), 'line')}"
    tables = [table("Estimates by line", ["Line", *columns], rows)]
    tails = ([name, f"{x:.3f}", added] for name, (x, added) in result.tails.items() if x != 1)
    columns = [Column("Factor", "multiple"), Column("Added to reserves", "money")]
    tables.append(table("Tails beyond the last age", ["Line", *columns], tails))
    found = section("calibration", "Calibration", headline, (), tables)
    title = heading(company, f"at the end of {result.year}", with_basis=False)
    return View(title, [found], MoneyFormat(company.capital))
