"""The change in profit and required capital between two books, by cause."""

from planner.company.names import listing
from planner.report.books import book_heading
from planner.report.view import Cell, Section, figures, section, table
from planner.report.words import board_money
from planner.studies.comparison import Comparison

_EXPLANATION = (
    "The bridge goes from one book to the other, one cause at a time. Where two act together, they "
    "share the effect equally. Required capital is the least that meets the most demanding limit "
    "on risk."
)
_LINES = "A line's step is that of its premium, with its cost of change and its funds' income."


def comparison_section(result: Comparison) -> Section:
    first, last = book_heading(result.before), book_heading(result.after)
    if first == last or result.before.company is not result.after.company:
        first, last = "Before", "After"
    before, after = ([Cell(x, "money") for x in row] for row in result.totals.to_numpy())
    effects = figures("Expected profit", "Required capital", kind="money", signed=True)
    rows = [(first, *before), *result.table[result.totals.columns].itertuples()]
    note = _LINES if (result.table.kind == "line").any() else ""
    if (result.table.kind == "rate").any():
        note += " It is at an unchanged price. A rate's step is at unchanged exposure."
    if result.after.horizon or result.after.year > 1:
        years = dict.fromkeys(f"year {x.year}" for x in (result.before, result.after))
        note += f" The figures are those of {listing(list(years))}."
    bridge = table("The change by cause", ["Step", *effects], rows, [(last, *after)], note.strip())
    return section("bridge", "Profit bridge", _headline(result), (), [bridge], [_EXPLANATION])


def _headline(result: Comparison) -> str:
    money, effects = board_money(result.after.company), result.table.expected_profit
    before, after = result.totals.expected_profit
    gain = round(after, money.decimals) - round(before, money.decimals)
    if effects.empty:
        return "The two books are the same, so nothing changes"
    if money(abs(gain)) == money(0):
        return "The changes leave expected profit as it is"
    change, most, step = "rises", effects.idxmax(), f"adds {money(effects.max())}"
    if gain < 0:
        change, most, step = "falls", effects.idxmin(), f"takes off {money(-effects.min())}"
    return f"Expected profit {change} by {money(abs(gain))}, and the largest step, {most}, {step}"
