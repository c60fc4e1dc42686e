"""The terms of the field, each explained where a page first uses it."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from planner.report.view import Section


class Meaning(NamedTuple):
    text: str
    pattern: str = ""
    """How a page writes the term, where that is not its name."""


GLOSSARY = {
    "Solvency ratio": Meaning(
        "capital over the least that the company's limits need. At about 100% one binds.",
        "solvency ratio, own",
    ),
    "Solvency II ratio": Meaning("own funds, the capital that counts, over the SCR."),
    "SCR": Meaning("the solvency capital requirement, for a 1-in-200 year under Solvency II."),
    "RBC": Meaning("risk-based capital, the US regulators' formula for the capital needed."),
    "Rating capital": Meaning("the capital that a rating agency's formula asks for."),
    "Combined ratio": Meaning(
        "claims and expenses over premium, net for the company. Under 100% is an underwriting gain."
    ),
    "Return on equity": Meaning("the year's profit after tax, over capital."),
    "PML": Meaning("probable maximum loss: the event loss exceeded once in so many years."),
    "Net": Meaning("after reinsurance. Gross is before it."),
    "Ruin": Meaning("a loss of more than the capital within a year."),
    "EPD": Meaning(
        "expected policyholder deficit: the claims that ruin leaves unpaid, on average."
    ),
    "VaR": Meaning("value at risk: at 99%, the loss that only 1% of years exceed."),
    "TVaR": Meaning("tail value at risk: at 99%, the mean loss in the worst 1% of years."),
    "Coverage": Meaning("capital over a measure of risk. It is a solvency ratio."),
    "Spectral measure": Meaning("a mean loss in which worse years weigh more.", "spectral"),
    "EVA": Meaning(
        "economic value added: profit after tax less the cost of capital.", "EVA|economic value"
    ),
    "RAROC": Meaning("risk-adjusted return on capital: profit over the capital that it needs."),
    "Cost of capital": Meaning("the return that owners require, or hurdle rate."),
    "Binding": Meaning("a limit binds when the plan uses all of it.", "binds?|binding"),
    "Shadow price": Meaning("what the plan would gain if a limit were one unit looser."),
    "Headroom": Meaning("how much of a limit is left unused."),
    "Marginal profit ledger": Meaning(
        "what one more unit of each activity would earn, and what would take that away.", "ledger"
    ),
    "Standard error": Meaning("how far an estimate is typically off."),
    "Out of sample": Meaning("on fresh scenarios, which were not used to choose the plan."),
    "Calibration": Meaning("estimating the assumptions from past data."),
    "Loss ratio": Meaning("claims over premium.", "loss ratios?"),
    "Reserves": Meaning("the amount held for past claims that are not yet paid."),
    "Ceded": Meaning("passed to reinsurers."),
    "Quota share": Meaning("reinsurance of a fixed share of premium and claims."),
    "xs": Meaning("in excess of: 50 xs 20 pays the part of a loss between 20 and 70."),
    "Reinstatement": Meaning("restoring a layer's cover after a loss.", "reinstatements?"),
    "Duration": Meaning("the percentage fall in value when interest rates rise by one point."),
    "Duration gap": Meaning("the mismatch between the assets' and the liabilities' durations."),
    "Efficient frontier": Meaning("the best plan at each level of risk.", "frontier"),
    "Cost of change": Meaning(
        "the extra cost of new business, and of moving a line from today's size.",
        "costs? of change",
    ),
    "CV": Meaning("coefficient of variation: the standard deviation over the mean."),
    "Elasticity": Meaning("the percentage of volume that is lost for 1% more price."),
    "Euler allocation": Meaning(
        "each activity's size times the capital its last unit needs.", "Euler"
    ),
    "Myers-Read": Meaning(
        "an allocation under which each line's last unit adds equally to the value of default."
    ),
    "CAPM": Meaning("the capital asset pricing model, which rewards only market risk."),
    "Beta": Meaning("how far a return moves with the market's."),
    "Copula": Meaning("the rule by which risks move together in scenarios."),
}


def terms_in(text: str) -> list[str]:
    patterns = {term: rf"(?i)\b({x.pattern or term})\b" for term, x in GLOSSARY.items()}
    return [term for term, pattern in patterns.items() if re.search(pattern, text)]


def first_uses(sections: Sequence[Section]) -> dict[str, dict[str, str]]:
    """By a section's key, the meanings of the terms that no earlier section uses."""
    left, found = dict(GLOSSARY), {}
    for section in sections:
        used = [term for term in terms_in("\n".join(_words(section))) if term in left]
        found[section.key] = {term: left.pop(term).text for term in used}
    return found


def _words(section: Section) -> Iterator[str]:
    yield from (section.name, section.headline, *section.sentences, *section.explanation)
    for table in (x for x in section.tables if not x.is_detail):
        yield from (table.title, table.note, *(column.label for column in table.columns))
        yield from (x.value for row in table.rows for x in row if isinstance(x.value, str))
