"""Named stresses, for the plan held fixed and for the plan made again."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from planner.company.company import Company, keys_of, stated_of
from planner.company.names import RATES, fold, listing, reserves_of
from planner.company.numbers import percent
from planner.company.stated import entries, section
from planner.display import Displayed
from planner.errors import Fault, InputError
from planner.optimization.plan import Plan, workings_of
from planner.studies.bench import Bench, Decided
from planner.studies.reverse import ReverseStress, reverse_stress
from planner.studies.shocks import Shock
from planner.studies.values import Changes, change, is_ratio, number_at, paths_of
from planner.studies.workshop import Workshop, workshop_for

UNSTRESSED = "Unstressed"
_TURNOVER = "limits.turnover"


@dataclass(frozen=True, eq=False)
class Stresses(Displayed):
    """docs/studies.md defines the columns. A book is None where there is none."""

    warnings: tuple[str, ...]
    table: pd.DataFrame = field(repr=False)
    held: dict[str, Plan | None] = field(repr=False)
    replanned: dict[str, Plan | None] = field(repr=False)
    reverse: ReverseStress | None = field(repr=False)
    plan: Plan = field(repr=False)


@dataclass(frozen=True)
class _Stress:
    name: str
    description: str = ""
    changes: Changes = field(default_factory=dict)
    shocks: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class _Outcome:
    stress: _Stress
    status: str
    held: Plan | None = None
    replanned: Plan | None = None
    conflict: tuple[str, ...] = ()
    shock: float = 0.0
    advance: float = 0.0


def stress(
    company: Company, *, workers: int | None = None, scheduler: str | None = None
) -> Stresses:
    """The model's `stresses`, or else a few usual ones, and the likeliest way to ruin."""
    with workshop_for(company, workers, scheduler) as workshop:
        return run_stresses(workshop)


def run_stresses(workshop: Workshop[Bench]) -> Stresses:
    bench = workshop.subject
    plan, company = bench.plan, bench.company
    stated = entries(stated_of(company), "stresses")
    studied = company if stated else company.with_changes({"stresses": dict(_usual(company))})
    stresses = [_read(studied, name) for name in keys_of(studied).stresses]
    base = _Outcome(_Stress(UNSTRESSED), plan.status, plan, plan)
    reverse = reverse_stress(bench.model(company), plan)
    usual = [] if stated else ["The model states no stresses, so these are a few usual ones."]

    def gathered(outcomes: list[_Outcome]) -> Stresses:
        by_name = {each.stress.name: each for each in (base, *outcomes)}
        return Stresses(
            (*plan.warnings, *usual, *(x for each in outcomes for x in _remarks(plan, each))),
            pd.DataFrame(map(_row, by_name.values()), list(by_name)),
            {name: each.held for name, each in by_name.items()},
            {name: each.replanned for name, each in by_name.items()},
            reverse,
            plan,
        )

    return workshop.run("Stresses", _stressed, stresses, gathered)


def _usual(company: Company) -> Iterator[tuple[str, dict[str, Any]]]:
    keys = keys_of(company)
    yield "Loss ratios 5 points worse", {"add": {"lines.*.loss_ratio": "5%"}}
    if reserves := [reserves_of(name) for name, line in company.lines.items() if line.reserves]:
        yield "Reserves 10% short", {"shocks": dict.fromkeys(reserves, "10%")}
    if keys.catastrophes:
        scales = {f"catastrophes.{n}.scale": 1.3 * x.scale for n, x in keys.catastrophes.items()}
        yield (
            "Catastrophes 30% costlier",
            {"set": {k: float(f"{x:.12g}") for k, x in scales.items()}},
        )
    if keys.market is not None:
        yield f"{keys.market} down 30%", {"shocks": {keys.market: "-30%"}}
    if keys.interest_rate_volatility is not None:
        yield "Interest rates up 1 point", {"shocks": {RATES: "1%"}}


def _read(company: Company, name: str) -> _Stress:
    keys, here = keys_of(company).stresses[name], ("stresses", name)
    if fold(name) == fold(UNSTRESSED):
        raise InputError([Fault(here, "is the name of the plan without a stress", "Rename it.")])
    changes: Changes = {}
    words = []
    for address, value in section(entries(stated_of(company), "stresses")[name], "set").items():
        changes |= {".".join(path): value for path in paths_of(company, address)}
        words.append(f"{address} = {value}")
    for address, amount in keys.add.items():
        paths = paths_of(company, address)
        known = {x: number for x in paths if (number := number_at(company, x)) is not None}
        if not known or any(".".join(path) in changes for path in known):
            cause = "is changed twice" if known else "has no number to add to"
            raise InputError([Fault((*here, "add", address), cause, "Give its value under set.")])
        for path, number in known.items():
            changes |= change(path, float(f"{number + amount:.14g}"))
        words.append(f"{address} {_signed(amount, is_ratio(paths[0]))}")
    words += [f"{shocked} {_signed(move, True)} at once" for shocked, move in keys.shocks.items()]
    try:
        company.with_changes(changes)
    except InputError as error:
        raise InputError(
            Fault(here, f"gives a model in which {x.address} {x.cause}", x.remedy)
            for x in error.faults
        ) from None
    return _Stress(name, "; ".join(words), changes, dict(keys.shocks))


def _signed(amount: float, is_a_ratio: bool) -> str:
    return "+" * (amount >= 0) + (percent(amount) if is_a_ratio else f"{amount:,.10g}")


def _stressed(bench: Bench, stress: _Stress) -> _Outcome:
    company, plan = bench.variant(stress.changes), bench.plan
    decided = Decided.of(plan)
    if decided.sizes.keys() != {*company.lines, *company.assets, *keys_of(company).reinsurance}:
        cause = "adds or removes a line, asset or treaty, so the plan cannot be held"
        raise InputError([Fault(("stresses", stress.name), cause, "Use planner compare.")])
    decided = replace(decided, capital=plan.capital + company.capital - bench.company.capital)
    outcome = _Outcome(stress, "ruined")
    hit = Shock(bench.model(company), decided, stress.shocks) if stress.shocks else None
    if hit:
        outcome = replace(outcome, shock=hit.gain, advance=hit.advance)
        decided = hit.after
    if decided.capital <= 0:
        return outcome
    company = hit.struck(company) if hit else company
    outcome = replace(outcome, held=bench.hold(company, decided))
    if isinstance(again := bench.replan(company), Plan):
        return replace(outcome, replanned=again, status=again.status)
    conflict = bench.conflict(company)
    status = again if conflict is None else "infeasible"
    return replace(outcome, status=status, conflict=conflict or ())


def _row(outcome: _Outcome) -> dict[str, object]:
    row: dict[str, object] = {"description": outcome.stress.description, "shock": outcome.shock}
    for word, book in (("held", outcome.held), ("replanned", outcome.replanned)):
        row[f"{word}_profit"] = book.expected_profit if book else math.nan
        row[f"{word}_capital"] = book.capital if book else math.nan
        row[f"{word}_ruin_probability"] = book.risk["ruin_probability"] if book else math.nan
    breaks = workings_of(outcome.held).broken if outcome.held else ()
    moves_trades = any(x == _TURNOVER or x.endswith(".weight") for x in outcome.stress.changes)
    if outcome.stress.shocks and not moves_trades:  # a shock revalues the trades, and adds none
        breaks = tuple(address for address in breaks if address != _TURNOVER)
    return row | {"held_breaks": breaks, "status": outcome.status, "conflict": outcome.conflict}


def _remarks(plan: Plan, outcome: _Outcome) -> Iterator[str]:
    stress, held, again = outcome.stress, outcome.held, outcome.replanned
    if held and again and not outcome.shock:
        before = plan.expected_profit, plan.risk["sd"], plan.objective
        after = held.expected_profit, held.risk["sd"], again.objective
        if all(math.isclose(a or 0, b or 0) for a, b in zip(before, after, strict=True)):
            yield f"The stress {stress.name} changes neither profit nor risk. Check its addresses."
    if held and outcome.advance:
        cost = keys_of(held.company).capital_raising_cost * outcome.advance
        yield (
            f"{stress.name} takes all or most of today's capital, so {outcome.advance:,.6g} of the "
            "plan's fresh capital counts as already raised."
            + f" Profit leaves out its cost of {cost:,.4g}."
            * bool(cost)
        )
    treaties, shocked = keys_of(plan.company).reinsurance, set(map(fold, stress.shocks))
    layers = [
        name
        for name, x in treaties.items()
        if x.is_layer and plan.reinsurance.share[name] and shocked & set(map(fold, x.lines))
    ]
    if layers:
        yield f"In {stress.name}, claims are shocked before any recovery under {listing(layers)}."
