"""The figures of each column of a table of scenarios."""

import pandas as pd

from planner.company.company import Company
from planner.report.books import heading
from planner.report.formats import MoneyFormat
from planner.report.view import Cell, Column, View, figures, section, table


def summary_view(company: Company, summary: pd.DataFrame) -> View:
    rows = (
        [name, *(Cell(x, "money" if unit == "money" else "fine_ratio") for x in own)]
        for name, unit, *own in summary.itertuples()
    )
    note = "The 1-in-200 is the VaR at 99.5%, and the TVaR is the mean beyond it."
    columns = [Column("Column"), *figures("Mean", "1-in-200", "TVaR")]
    shown = table("The table of scenarios", columns, rows, note=note)
    found = section(
        "scenarios", "Scenarios", "Tie these to the source before planning", (), [shown]
    )
    title = heading(company, "the table of scenarios", with_basis=False)
    return View(title, [found], MoneyFormat(company.capital))
