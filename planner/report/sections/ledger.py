"""The marginal profit ledger: why each activity goes no further."""

from collections.abc import Iterable
from typing import Any

from planner.company.names import rate_of
from planner.optimization.objectives import objective_info
from planner.planning.ledger_terms import terms_of_reserves, used_terms
from planner.planning.limited_by import commonest_brake
from planner.planning.plan import Plan, workings_of
from planner.report.sections.reinsurance import LAYER_SIZE, has_layers, has_repriced_layers
from planner.report.view import Section, Table, figures, section, table
from planner.report.words import brake_in_words, term_label

_NAME = "Marginal profit ledger"
_EXPLANATION = (
    "The ledger takes one more unit of premium, reserves, ceded premium or an asset, and lists "
    "what it would bring and what would take that away. A limit may give a credit. In the plan the "
    "two cancel for every activity, which is why the plan goes no further.",
    "Margin is premium less claims and variable expenses, or an asset's expected return. Interest "
    "is earned on the funds that a line brings in, and paid by the assets that use them. Own bound "
    "is what is left for an activity at its minimum or maximum, or for reserves, which are fixed.",
)
_UNDER_A_LAYER = (
    "A line under a layer is net of it: its margin pays what one more unit adds to the layer's "
    "price, and receives what it adds to the recoveries."
)
_LEGEND = {
    "market_risk": "Market risk is beta times the market premium.",
    "cost_of_change": "The cost of change includes the capital that it uses up.",
    "gain_confidence": "Caution is what the unit adds to the margin for error in the gain.",
    "demand": "A line's unit is one of exposure, and its rate's is one more of price. Demand is "
    "the price that more exposure gives up, or the exposure that a higher price loses.",
    "later_reserves": "Later reserves are the lifetime cost of the capital that its unpaid claims "
    "need, less the interest on them.",
    "later_changes": "Later changes are its effect on later years' costs of change and growth.",
    "other_bounds": "Other bounds are other assets' weight limits, which move the transfer rate.",
}


def ledger_section(plan: Plan) -> Section:
    if plan.ledger.empty:
        why = "No prices could be confirmed for it. The appendix has the warnings."
        if plan.status == "nearest":
            why = "Prices come from an optimum within the limits, and there is none."
        return section("ledger", _NAME, "This plan has no ledger", [why])
    terms, limits = used_terms(plan), workings_of(plan).limits
    columns = figures(*(term_label(plan, x) for x in terms.columns), kind="fine_ratio", signed=True)
    note = [
        f"The {_NAME.lower()} gives the {objective_info(plan.company).in_ledger} on one more unit "
        "of each activity. Each row adds up to zero.",
        *(sentence for key, sentence in _LEGEND.items() if key in terms),
    ]
    if any(key in limits for key in terms.columns):
        note.insert(1, "A limit charges for the capital that a unit needs beyond its own profit.")

    if has_layers(plan):
        note.append(_UNDER_A_LAYER)
    if has_repriced_layers(plan):
        note.append(LAYER_SIZE)

    def ledger(title: str, rows: Iterable[tuple[Any, Any]], **options: Any) -> Table:
        cells = ((name, *(x or None for x in row)) for name, row in rows)
        return table(title, ["Activity", *columns], cells, cancels_across=True, **options)

    on_offer = {info.owner for info in limits.values() if info.scope == "treaty"}
    treaties = [name for name in plan.reinsurance.index if name in on_offer]
    lines = [x for name in plan.lines.index for x in (name, rate_of(name)) if x in terms.index]
    lines = [x for x in lines if x not in (*plan.assets.index, *plan.reinsurance.index)]
    decided = [*dict.fromkeys(lines), *treaties, *plan.assets.index]
    rows = list(terms.loc[decided].iterrows())
    if (reserves := terms_of_reserves(plan)) is not None:
        rows.insert(len({*lines}), ("All reserves (fixed)", reserves))
    tables = (
        ledger(_NAME, rows, note=" ".join(note)),
        ledger("The rows that are fixed", terms.drop(decided).iterrows(), is_detail=True),
    )
    return section("ledger", _NAME, _headline(plan), (), tables, _EXPLANATION)


def _headline(plan: Plan) -> str:
    brake, count = commonest_brake(plan)
    lines = len(plan.company.lines)
    which = f"{count} of the {lines} lines" if count < lines else "each line"
    if brake in ("closed", "unprofitable"):
        return f"The ledger leaves {which} unwritten"
    if brake in ("minimum", "maximum"):
        return f"The ledger finds {which} held at {'their' if 1 < count < lines else 'its'} {brake}"
    if brake == "fixed":
        return f"The ledger finds {which} held at today's premium"
    if brake == "gain_confidence":
        return f"Caution does most to keep {which} from moving further"
    if brake is None:
        return f"One more unit would neither gain nor lose in {which}"
    return f"The {brake_in_words(brake)} does most to keep {which} from moving further"
