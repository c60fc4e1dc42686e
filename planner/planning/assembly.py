"""From each year's figures to one plan: its statements, and its horizon if it has one."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from planner.company.company import year_of
from planner.company.year import Carried
from planner.insurer.carried import carried_keys
from planner.optimization.candidate import Candidate
from planner.optimization.links import CAPITAL_KEY, left_by
from planner.optimization.problem import Problem
from planner.optimization.required_capital import required_capital
from planner.optimization.safety_margin import Checks
from planner.planning.decided import Decided
from planner.planning.figures import Figures, useful_bound
from planner.planning.plan import Horizon, Note, Plan, Status, notes_of, with_notes, workings_of
from planner.planning.shadow_prices import Prices
from planner.planning.tables import statement as statements
from planner.planning.tables.formulas import solvency_table

_LEAST_UNIT = 0.01
"""Capital is the unit of every size, so a year that has none is given this share of today's."""
_OF_OTHER_BOOKS = ("gain", "cautious_gain", "gain_without", "standard_error_without")


def assembled(
    problem: Problem,
    years: Sequence[Figures],
    status: Status,
    checks: Checks,
    notes: Callable[[Plan, Figures], Sequence[Note]],
    *,
    prices: Prices | None = None,
    candidate: Candidate | None = None,
    is_trial: bool = False,
) -> Plan:
    """The plan of these years, of which the last may be a closing year. `notes` are for each."""
    planned, plans = years[: len(problem.planned)], list[Plan]()
    is_linked = problem.activities.year.is_linked
    needs = [
        required_capital(x.problem, x.book) if is_linked or not is_trial else math.nan
        for x in planned
    ]
    start = year_of(problem.company)
    unpaid = statements.unpaid_at_start(problem.activities, start)
    opening = start.carried.get(("opening capital", ""), (problem.activities.unit,))[0]
    seasoning = {name: x for (kind, name), x in start.carried.items() if kind == "seasoning"}
    prices_before = {n: x[0] for (kind, n), x in start.carried.items() if kind == "last price"}
    for place, own in enumerate(planned):
        left = _left_to(own, opening, unpaid, seasoning, prices_before) if is_linked else {}
        check, priced = checks[place] if checks else None, prices.years[place] if prices else None
        plan = own.plan(status, check, priced, candidate if not place else None, left)
        unpaid = statements.unpaid_at_end(own.problem, own.position, unpaid)
        later = planned[place + 1] if planned[place + 1 :] else None
        plan = _with_statement(plan, own, later, opening, unpaid, needs[place : place + 2])
        plan = replace(plan, breaks=tuple(own.broken_limits()) if candidate is None else ())
        plans.append(with_notes(plan, notes(plan, own)))
        opening, seasoning = float(plan.statement["closing_capital"]), _still_to_pay(own, seasoning)
        prices_before = {name: own.price(name) for name in own.problem.activities.lines}
    plan = _over_the_horizon(problem, years, plans, prices, candidate) if is_linked else plans[0]
    return replace(plan, caution=_caution(problem, years, prices is not None))


def _caution(
    problem: Problem, years: Sequence[Figures], is_priced: bool
) -> dict[str, float | None] | None:
    """The figures that need no other book. They are in the objective's units."""
    if (caution := problem.caution) is None:
        return None
    position = np.concatenate([year.position for year in years])
    per_gain = problem.per_gain(position)
    return dict.fromkeys(_OF_OTHER_BOOKS) | {
        "confidence": caution.confidence,
        "standard_error": caution.standard_error(position) * per_gain,
        "shadow_price": 0.0 - caution.sensitivity(position) * per_gain if is_priced else None,
    }


def _left_to(
    year: Figures,
    opening: float,
    unpaid: statements.Unpaid,
    seasoning: Mapping[str, tuple[float, ...]],
    prices_before: Mapping[str, float],
) -> Carried:
    """All that a plan would need of the past, to begin at this year."""
    capital = opening if year.problem.objective.chooses_capital else year.book.capital
    return {
        **{key: (amount,) for key, amount in year.book.carried.items()},
        **{("unpaid", name): due for name, due in unpaid.items()},
        **{("seasoning", name): due for name, due in seasoning.items()},
        **{("last price", name): (price,) for name, price in prices_before.items()},
        ("opening capital", ""): (opening,),
        CAPITAL_KEY: (capital if capital > 0 else _LEAST_UNIT * year.problem.activities.unit,),
    }


def _still_to_pay(
    year: Figures, earlier: Mapping[str, tuple[float, ...]]
) -> dict[str, tuple[float, ...]]:
    """By line, the growth on which each coming year pays the new-business penalty."""
    activities, found = year.problem.activities, {}
    for name, line in activities.lines.items():
        if line.seasoning[1:]:
            growth = float(activities.own("growth", name) @ year.position) * activities.unit
            before = np.pad(earlier.get(name, ()), (0, len(line.seasoning)))[: len(line.seasoning)]
            found[name] = tuple((before + growth * np.array(line.seasoning))[1:].tolist())
    return found


def _with_statement(
    plan: Plan,
    own: Figures,
    later: Figures | None,
    opening: float,
    unpaid: statements.Unpaid,
    needs: Sequence[float],
) -> Plan:
    """A closing ratio is of the closing capital, to what the next year's business requires."""
    activities = own.problem.activities
    if later:
        reserves = statements.reserves_at_start(later.problem.activities, later.book)
    else:
        reserves = statements.reserves_at_end(activities, own.book, unpaid)
        later = _written_again(own, reserves)
        is_same = math.isnan(needs[0]) or _same_position(own, later)
        needs = [needs[0], needs[0] if is_same else required_capital(later.problem, later.book)]
    items = statements.statement(
        own.problem, own.book, own.position, opening, math.fsum(reserves.values())
    )
    capitals = own.book.capital, items["closing_capital"]
    start, end = (
        x / need if need > 0 else math.nan for x, need in zip(capitals, needs, strict=True)
    )
    items |= {"required_capital": needs[0], "solvency_ratio": start, "closing_solvency_ratio": end}
    for key, then in (
        solvency_table(later.problem, later.position).iterrows() if len(plan.solvency) else ()
    ):
        if key in plan.solvency.index:
            funds = then.own_funds + items["closing_capital"] - later.book.capital
            items[f"{key}_ratio"] = plan.solvency.ratio[str(key)]
            items[f"closing_{key}_ratio"] = (
                funds / then.requirement if then.requirement > 0 else math.nan
            )
    return replace(
        plan,
        statement=pd.Series(items),
        reserves=items["opening_reserves"],
        dividend=max(items["dividend"], 0.0),
        injection=max(-items["dividend"], 0.0) + 0.0,
    )


def _same_position(one: Figures, other: Figures) -> bool:
    return np.allclose(one.position, other.position, rtol=1e-13, atol=1e-15)


def _written_again(year: Figures, reserves: Mapping[str, float]) -> Figures:
    """The year's business once more, on its own closing reserves."""
    activities = year.problem.activities
    carried = {
        (kind, name): float(left_by(activities, kind, name) @ year.position) * activities.unit
        for kind, name in carried_keys(activities)
        if kind.startswith("last ")
    }
    carried |= {
        ("reserves", x): reserves[x] / activities.reserve_value(x) for x in activities.reserves
    }
    book = Decided.of_book(activities, year.book).book(
        year.problem, {**year.book.carried, **carried}
    )
    return replace(year, book=replace(book, is_renewed=True))


def _over_the_horizon(
    problem: Problem,
    years: Sequence[Figures],
    plans: Sequence[Plan],
    prices: Prices | None,
    candidate: Candidate | None,
) -> Plan:
    """The first year's plan, with the objective, prices, breaches and warnings of them all."""
    values = [w * x.problem.value(x.position) for w, x in zip(problem.weights, years, strict=True)]
    first, workings = plans[0], workings_of(plans[0])
    decided = [Decided.of_book(x.problem.activities, x.book) for x in years]
    decided[: len(plans)] = (
        replace(x, dividend=float(plan.statement["dividend"]))
        for x, plan in zip(decided, plans, strict=False)
    )
    position = np.concatenate([year.position for year in years])
    objective = math.fsum(values) - problem.margin(position) * problem.per_gain(position)
    choices = years[0].choices(candidate, objective)
    limits = {address: x for plan in plans[::-1] for address, x in workings_of(plan).limits.items()}
    whole = replace(
        first,
        company=problem.company,
        objective=objective,
        bound=useful_bound(candidate, first.status, objective),
        choices=choices,
        constraints=_constraints(years[0], plans, prices),
        breaks=tuple(dict.fromkeys(address for plan in plans for address in plan.breaks)),
        horizon=Horizon(
            tuple(replace(x, choices=choices, gap=first.gap, bound=None) for x in plans),
            math.fsum(values[len(plans) :]),
        ),
        _workings=replace(
            workings,
            limits=limits | {**workings.limits},
            later=tuple(decided[1:]),
            rate_changes=tuple(x.problem.activities.year.rate_changes for x in years),
        ),
    )
    return with_notes(whole, _of_later_years(plans))


def _constraints(first: Figures, plans: Sequence[Plan], prices: Prices | None) -> pd.DataFrame:
    """Each limit as it is in the first year that has it, with the price of moving it in all."""
    table = plans[0].constraints
    for plan in plans[1:]:
        if len(new := plan.constraints.index.difference(table.index, sort=False)):
            table = pd.concat([table, plan.constraints.loc[new]])
    if prices is None:
        return table
    table, columns = table.copy(), ["shadow_price", "kink", "standard_error"]
    overall = first.constraints(prices.overall)
    for column in columns:
        table[column] = [*overall[column], *table[column].iloc[len(overall) :]]
    return table


def _of_later_years(plans: Sequence[Plan]) -> Iterator[Note]:
    """Each kind of warning once, from the first year that has it."""
    seen = notes_of(plans[0])
    for plan in plans[1:]:
        codes = {note.code for note in seen} - {"model"}
        new = [note for note in notes_of(plan) if note.code not in codes and note not in seen]
        yield from (Note(code, f"In year {plan.year}: {text}") for code, text in new)
        seen += new
