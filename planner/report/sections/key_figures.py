"""The figures that a board reads first, for several books side by side."""

from collections.abc import Callable, Sequence

from planner.optimization.objectives import objective_info
from planner.planning.plan import Plan, years_of
from planner.report.formats import is_missing
from planner.report.sections.catastrophes import pml_period
from planner.report.sections.caution import has_caution
from planner.report.sections.solvency import ratio_names
from planner.report.units import objective_kind
from planner.report.view import Cell, CellKind


def profit_label(plan: Plan) -> str:
    return "Expected discounted profit" if plan.basis == "discounted" else "Expected profit"


def key_figures(books: Sequence[Plan | None]) -> list[list[Cell]]:
    """Rows of a name and a figure for each book. Over a horizon they are those of year 1."""
    known = [book for book in books if book]
    if not known:
        return []
    last, rows = known[-1], list[list[Cell]]()

    def add(name: str, kind: CellKind, figure: Callable[[Plan], float | None]) -> None:
        values = [figure(book) if book else None for book in books]
        if not all(map(is_missing, values)):
            rows.append([Cell(name), *(Cell(x, kind) for x in values)])

    def add_item(name: str, key: str) -> None:
        add(name, "ratio", lambda book: book.statement.get(key))

    def add_pml(period: float) -> None:
        name = f"Net PML, 1 in {period:,g}"
        add(name, "money", lambda x: None if x.pml.empty else x.pml.net_oep.get(period))

    names = {key: name for book in known for key, name in ratio_names(book).items()}
    for key, name in names.items():
        add_item(name, f"{key}_ratio")
    add_item("Combined ratio", "combined_ratio")
    before, after = (", before tax", ", after tax") if last.company.tax_rate else ("", "")
    add_item(f"Return on equity{after}", "return_on_equity")
    add(profit_label(last) + before, "money", lambda book: book.expected_profit)
    for period in sorted({pml_period(book) for book in known}):
        add_pml(period)
    objective, kind = objective_info(last.company), objective_kind(last.company)
    is_alike = all(objective_info(book.company).label == objective.label for book in known)
    is_cautious = any(map(has_caution, known)) and kind == "money"
    if is_alike and (objective.charged_for or years_of(last)[1:] or is_cautious):
        add(objective.label, kind, lambda book: book.objective)
    if not objective.holds_capital or len({round(book.capital, 9) for book in known}) > 1:
        add("Capital", "money", lambda book: book.capital)
    return rows
