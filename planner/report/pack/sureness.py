"""How sure the plan is: where its advice flips, and how it moves with the estimates."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from planner.company.names import listing
from planner.report.formats import is_missing, rate, stated
from planner.report.pack.tables import Cell, Column, Kind, Section, Table, table
from planner.report.sentences import Gain, quote
from planner.report.words import board_money, counted, label
from planner.studies.challenging import Challenges
from planner.studies.stable import CAPITAL, Stability

_RANGE = ("low", "median", "high")


def flip_headline(result: Challenges) -> str:
    """Of the moves, and of lines before assets, since their margins are not alike."""
    flips = result.table.dropna(subset="flips_at")
    if flips.empty:
        return "No advice flips within the range searched"
    for wanted in (flips.advice != "hold", flips.kind == "line", flips.kind == "asset"):
        flips = flips[wanted[flips.index]] if wanted[flips.index].any() else flips
    in_errors = bool(flips.distance_in_errors.notna().all())
    x = flips.iloc[int((flips.distance_in_errors if in_errors else flips.distance.abs()).argmin())]
    unit = "money" if x.address.endswith(".price") else "ratio"
    among = {"line": "lines", "asset": "assets", "treaty": "treaties"}[x.kind]
    call = f"the {'least certain' if in_errors else 'closest'} call is to {x.advice} {x['name']}"
    flip = (
        f"its {_assumption(x)} is {stated(x.flips_at, unit)} rather than {stated(x.stated, unit)}"
    )
    return f"Among the {among}, {call}: it flips if {flip}"


def flips_section(result: Challenges) -> Section:
    sentence = (
        "Each row moves one assumption, and plans again, until the advice on that activity "
        "changes. The wider the margin, the more wrong the assumption can be with the advice "
        "still right in direction. The size of the move changes well before that."
    )
    if result.table.distance_in_errors.notna().any():
        sentence += " A margin of under two standard errors is within the noise of the data."
    rows = []
    for _, x in result.table.iterrows():
        kind: Kind = "multiple" if x.address.endswith(".price") else "fine_ratio"
        found = [
            Cell(x.flips_at, kind),
            Cell(x.distance, kind, True),
            x.distance_in_errors,
            x.becomes,
        ]
        found = ["never"] if is_missing(x.flips_at) else found
        rows.append([x["name"], x.advice, _assumption(x), Cell(x.stated, kind), *found])
    columns = [
        *map(Column, ("Activity", "Advice", "Assumption")),
        *(Column(x, "multiple") for x in ("Stated", "Flips at", "Margin", "In standard errors")),
        Column("Advice becomes"),
    ]
    note = "“Never” is within the range searched." * bool(result.table.flips_at.isna().any())
    tables = (table("Where each recommendation flips", columns, rows, note=note),) if rows else ()
    return Section("flips", "Flip points", flip_headline(result), (sentence,), tables)


def gain_sentence(result: Stability) -> str:
    gain, money = result.gain, board_money(result.plan.company)
    if is_missing(gain["low"]):
        return ""
    better, breaking = (rate(gain[key], 0) for key in ("share_positive", "share_breaking"))
    return (
        f"With the uncertain inputs drawn afresh {counted(result.draws, 'time')}, the plan expects "
        f"more profit than today's book in {better} of the draws, and breaks a limit in "
        f"{breaking}. Nine times in ten, the difference in profit is from "
        f"{money(gain['low'], '+')} to {money(gain['high'], '+')}."
    )


def stability_section(result: Stability) -> Section:
    decisions = result.decisions
    sure = decisions.dropna(subset="no_regret")
    if decisions.today.isna().all():
        headline = "Each decision has a range when the estimates are drawn again"
    elif sure.empty:
        headline = "No move holds up in nearly every draw of the estimates"
    elif len(sure) <= 3:
        named = [f"{'raise' if x.no_regret > x.today else 'lower'} {n}" for n, x in sure.iterrows()]
        headline = f"What holds up in nearly every draw: {listing(named)}"
    else:
        headline = (
            f"{len(sure)} of the {len(decisions)} decisions move the same way in nearly every draw"
        )
    sentences = (
        f"The plan was made again {counted(result.draws, 'time')}, each with "
        f"{counted(len(result.varied), 'input')} drawn afresh from a standard error or a stated "
        "range. Low and high enclose 90% of those plans. A no-regret move is as far as 95% of "
        "them go from today.",
        " ".join(_gain_sentences(result)),
    )
    tables = (_decisions(decisions), *_prices(result))
    return Section("stability", "Stability", headline, tuple(filter(None, sentences)), tables)


def _gain_sentences(result: Stability) -> Iterator[str]:
    plan, money = result.plan, board_money(result.plan.company)
    if plan.today is None:
        return
    yield gain_sentence(result)
    if money(plan.capital) != money(plan.today.capital):
        held = f"{money(plan.capital)} against {money(plan.today.capital)} today"
        yield f"That is before any charge for capital, of which the plan holds {held}."
    if result.gain["share_breaking"] > 0:
        yield "A plan that uses all of a limit breaks it on any draw that is a little worse."


def _assumption(row: Any) -> str:
    return str(row.address).rpartition(".")[2].replace("_", " ")


def _decisions(decisions: pd.DataFrame) -> Table:
    rows = []
    for name, x in decisions.iterrows():
        kind: Kind = "money" if x.kind in ("line", CAPITAL) else "ratio"
        sure = None if is_missing(x.no_regret) else Cell(x.no_regret, kind)
        sizes = (Cell(x[key], kind) for key in ("today", "plan", *_RANGE))
        rows.append(
            ["Capital" if x.kind == CAPITAL else name, *sizes, x.share_up, x.share_down, sure]
        )
    columns = [
        Column("Decision"),
        *(Column(x.capitalize(), "multiple") for x in ("today", "plan", *_RANGE)),
        *(Column(f"Draws that {verb} it", "ratio") for verb in ("raise", "lower")),
        Column("No-regret move, to", "multiple"),
    ]
    note = "Lines are premiums, assets are shares of investments, and treaties are shares ceded."
    return table("The range of each decision", columns, rows, note=note)


def _prices(result: Stability) -> Iterator[Table]:
    plan, gain, rows = result.plan, Gain.of(result.plan), []
    for address, x in result.prices.iterrows():
        size, step = 1.0, "1"
        if address != CAPITAL:
            if address not in plan.constraints.index:  # a bound of a line that the plan closes
                continue
            said = quote(plan, str(address), plan.constraints.loc[[str(address)]].iloc[0])
            size, step = said.size, said.step
        prices = (size * x[key] for key in ("plan", *_RANGE))
        rows.append([label(plan.company, str(address)), step, *prices, x.share_binding])
    kind: Kind = "probability" if gain.is_ratio else "multiple"
    columns = [
        *(Column("Limit"), Column("Raised by", "multiple")),
        *(Column(x.capitalize(), kind, signed=True) for x in ("plan", *_RANGE)),
        Column("Draws in which it has a price", "ratio"),
    ]
    note = f"The change in {gain.name} from raising the number by that step. For a floor, a cost."
    if rows:
        yield table("The range of each price", columns, rows, note=note)
