"""Each regulatory formula as a board reads it, its parts, and how it ties to the filing."""

from collections.abc import Iterator
from typing import NamedTuple

from planner.planning.plan import Plan
from planner.report.books import book_heading
from planner.report.formats import is_missing, rate
from planner.report.view import Cell, CellKind, Table, difference, figures, table

_DEEPEST = 3
"""The levels of a charge that are shown. Market risk has one more."""


class _Words(NamedTuple):
    own_funds: str
    requirement: str
    ratio: str


_WORDS = {
    "rbc": _Words("Total adjusted capital", "Authorized control level", "RBC ratio"),
    "rating": _Words("Available capital", "Required capital", "Rating capital ratio"),
    "solvency_ii": _Words("Own funds", "SCR", "Solvency II ratio"),
    "var": _Words("Capital", "Value at risk (VaR)", "VaR coverage"),
    "spectral": _Words("Capital", "Spectral measure", "Spectral coverage"),
}
_MODULES = {
    "interest_up": "Interest, rates up",
    "interest_down": "Interest, rates down",
    "non_life": "Non-life",
    "basic_scr": "Basic SCR",
    "scr": "SCR",
}


def ratio_sentences(plan: Plan) -> Iterator[str]:
    for key in plan.solvency.index:
        if not is_missing(ratio := plan.solvency.ratio[key]):
            today = f" (today: {rate(plan.today.solvency.ratio[key])})" if plan.today else ""
            yield f"{_WORDS[key].ratio}: {rate(ratio)}{today}."


def ratio_names(plan: Plan) -> dict[str, str]:
    """By its key in a statement, each solvency ratio that the plan has. Formulas come first."""
    names = {str(key): _WORDS[key].ratio for key in plan.solvency.index}
    if not is_missing(plan.statement["solvency_ratio"]):
        names["solvency"] = "Solvency ratio, own limits"
    return names


def solvency_tables(plan: Plan) -> Iterator[Table]:
    kinds: dict[str, CellKind] = {"own_funds": "money", "requirement": "money", "ratio": "ratio"}
    rows = (_row(plan, key, *each) for key in plan.solvency.index for each in kinds.items())
    yield table("Solvency", ["Figure", *figures("Today", book_heading(plan))], rows)
    yield _charges_table(plan)
    yield _filing_table(plan)


def _row(plan: Plan, key: str, column: str, kind: CellKind) -> list[str | Cell | None]:
    label = getattr(_WORDS[key], column)
    if column != "own_funds" and (rules := plan.solvency.rules[key]):
        label += f", rules of {rules}"
    books = plan.today, plan
    return [label, *(Cell(x.solvency[column][key], kind) if x else None for x in books)]


def _charges_table(plan: Plan) -> Table:
    books = plan.today, plan
    rows = (
        ["\N{NO-BREAK SPACE}" * 2 * (len(path) - 1) + path[-1]]
        + [book and book.charges.amount.iloc[k] for book in books]
        for k, path in enumerate(plan.charges.charge)
        if len(path) <= _DEEPEST + ("Market" in path)
    )
    columns = figures("Today", book_heading(plan), kind="money")
    note = "Charges are combined with an allowance for diversification, so parts exceed totals."
    if any(path[-1] == "Adjustment" for path in plan.charges.charge):
        note += " An adjustment is a constant, which is stated or is an anchor to the filing."
    return table("Regulatory and rating charges", ["Charge", *columns], rows, note=note)


def _filing_table(plan: Plan) -> Table:
    filing, formula, notes = plan.filing, plan.company.limits.solvency_ii, []
    rows = (
        [
            _MODULES.get(module, module.replace("_", " ").capitalize()),
            filed,
            modelled,
            difference(modelled, filed, "money"),
            anchor,
        ]
        for _, module, filed, modelled, _, anchor in filing.itertuples(index=False)
    )
    columns = figures("Filed", "Modelled", kind="money")
    columns += figures("Difference", "Anchor", kind="money", signed=True)
    if formula and formula.filed:
        rules = formula.filed_rules or formula.rules
        notes.append(f"The SCR here is under the rules of {rules}.")
        if rules != formula.rules:
            notes.append(f"Today's SCR above also has the effect of those of {formula.rules}.")
    if filing.anchor.notna().any():
        notes.append("An anchor adds what is still missing once a module's parts are anchored.")
    return table("Today's book beside the filing", ["Module", *columns], rows, note=" ".join(notes))
