"""The result of planning or evaluating."""

import weakref
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import pandas as pd

from planner.company.company import Company, keys_of
from planner.company.names import listing
from planner.display import Displayed
from planner.errors import Fault, InputError, Path
from planner.insurer.book import Book
from planner.optimization.problem import Added, Problem
from planner.planning.decided import Decided
from planner.planning.ledger import Ledger
from planner.risk.limits.info import LimitInfo
from planner.risk.simulation.draws import Draws
from planner.solver.program import Point

Status = Literal["optimal", "feasible", "evaluated", "nearest"]


class Note(NamedTuple):
    """A warning: a code for programs to match, and the text that users read."""

    code: str
    text: str


@dataclass(frozen=True, eq=False)
class Sampling:
    """How far the scenarios can be trusted. Intervals are at 95%."""

    scenarios: int
    risk: pd.DataFrame | None
    """Each risk figure's value, low and high. None on the normal model, which is exact."""
    out_of_sample: pd.DataFrame | None
    """The same on scenarios that the plan was not fitted to."""
    limits: pd.DataFrame
    """For each risk limit, the scenarios deciding it and the number imposed after any margin."""
    correlations: pd.DataFrame | None
    """For simulated scenarios, each stated correlation and the one achieved."""


class DrawsLink:
    """A plan's way back to its draws, for as long as something else keeps them.

    It is weak, or a list of plans would fill the memory, and it is lost in a pickle.
    """

    def __init__(self, draws: Draws | None = None) -> None:
        self._reference = None if draws is None else weakref.ref(draws.first)

    def get(self, company: Company) -> Draws:
        draws = Draws.of(company, self._reference() if self._reference else None)
        self._reference = weakref.ref(draws.first)
        return draws

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return DrawsLink, ()


@dataclass(frozen=True, eq=False)
class Workings:
    """What allocations and targets need of a plan, and users do not."""

    book: Book
    company: Company
    """In the plan's own year, with its prices settled."""
    ledger: Ledger | None
    added: Added
    draws: DrawsLink
    limits: Mapping[str, LimitInfo]
    """For each row of `constraints`."""
    decisions: Mapping[str, Path]
    """For each row of `choices`."""
    is_estimate: bool = False
    """Whether the ledger's gradients are a search's, and not the limits' own."""
    point: Point | None = None
    """The solver's own, from which a like model's search may start."""
    is_proposal: bool = False
    """Whether an evaluated book is management's plan, and not today's."""
    width: int = 0
    """That of the point's positions."""
    later: tuple[Decided, ...] = ()
    """The decisions of any later years."""
    rate_changes: tuple[Mapping[str, float], ...] = ()
    """By year, the prices that management has set in place of the model's."""


@dataclass(frozen=True, eq=False)
class Horizon:
    """A plan's years. docs/years.md defines every figure."""

    years: tuple["Plan", ...] = field(repr=False)
    later_value: float
    """The closing year's part of the objective."""
    proposal: "Plan | None" = field(default=None, repr=False)
    """Management's own plan, where the model states one."""


@dataclass(frozen=True, eq=False)
class Plan(Displayed):
    """A book and its figures. Ratios are fractions, and money is in the model's units.

    An undefined figure is None, or NaN in a table. A plan may lack prices and a ledger.
    docs/results.md defines every figure and column.
    """

    status: Status
    objective: float
    expected_profit: float
    capital: float
    raroc: float | None
    capital_price: float | None
    dividend: float
    injection: float
    gap: float | None
    transfer_rate: float | None
    hurdle_rate: float | None
    risk: Mapping[str, float | None]
    warnings: tuple[str, ...] = field(init=False)
    lines: pd.DataFrame = field(repr=False)
    assets: pd.DataFrame = field(repr=False)
    reinsurance: pd.DataFrame = field(repr=False)
    gross_and_net: pd.DataFrame = field(repr=False)
    towers: pd.DataFrame = field(repr=False)
    pml: pd.DataFrame = field(repr=False)
    choices: pd.DataFrame = field(repr=False)
    solvency: pd.DataFrame = field(repr=False)
    charges: pd.DataFrame = field(repr=False)
    filing: pd.DataFrame = field(repr=False)
    constraints: pd.DataFrame = field(repr=False)
    ledger: pd.DataFrame = field(repr=False)
    sampling: Sampling | None = field(repr=False)
    company: Company = field(repr=False)
    _workings: Workings = field(repr=False)
    _notes: tuple[Note, ...] = field(repr=False)
    today: "Plan | None" = field(default=None, repr=False)
    breaks: tuple[str, ...] = ()
    """The limits that an evaluated book or a nearest plan breaks."""
    capital_shortfall: float | None = None
    """For a nearest plan, the further capital with which a plan meets every limit."""
    bound: float | None = None
    """For a feasible plan, an objective that no plan can beat, if a convex relaxation gives one."""
    capital_price_standard_error: float | None = None
    """The standard error of `capital_price`, where that is an estimate."""
    statement: "pd.Series[float]" = field(default_factory=pd.Series, repr=False)
    horizon: Horizon | None = field(default=None, repr=False)
    """Where there is one, the objective, the prices and `breaks` cover all of its years."""
    year: int = 1
    reserves: float = 0.0
    """At the start of the year, on the model's basis."""
    capital_value: float | None = None
    profit_weight: float | None = None
    caution: Mapping[str, float | None] | None = None
    """Under `gain_confidence`: the gain over today's book, its error, and what caution gives up."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", tuple(note.text for note in self._notes))

    @property
    def basis(self) -> str:
        """Whether claims and reserves are `nominal` or `discounted`."""
        return keys_of(self.company).basis


def workings_of(plan: Plan) -> Workings:
    if not isinstance(plan, Plan):
        raise TypeError(f"A Plan is needed, not {plan!r}. Call optimize or evaluate first.")
    return plan._workings


def problem_of(plan: Plan) -> Problem:
    """The plan's year, at its prices. It simulates again only if nothing has kept the draws."""
    workings = workings_of(plan)
    return Problem.of(workings.company, workings.draws.get(workings.company), workings.added)


def years_of(plan: Plan) -> tuple[Plan, ...]:
    return plan.horizon.years if plan.horizon else (plan,)


def year_in(plan: Plan, number: int | None) -> Plan:
    """One year of a plan, or with None the plan itself."""
    years = {year.year: year for year in years_of(plan)}
    if number is not None and number not in years:
        remedy = f"Write one from {min(years)} to {max(years)}."
        remedy = remedy if plan.horizon else "The model has one year. For more, state a horizon."
        raise InputError([Fault(("year",), f"is {number}", remedy)])
    return plan if number is None else years[number]


def breaking(plan: Plan, address: str) -> Plan:
    """The first year that breaks a limit."""
    return next((year for year in years_of(plan) if address in year.breaks), plan)


def when_broken(plan: Plan, address: str) -> str:
    """The years in which a limit is broken, as words to follow its name. One year needs none."""
    years = [str(x.year) for x in years_of(plan) if address in x.breaks]
    if not (years and years_of(plan)[1:]):
        return ""
    return f" in year{'s' if years[1:] else ''} {listing(years)}"


def in_every_year(plan: Plan, change: Callable[[Plan], Plan]) -> Plan:
    horizon = plan.horizon and replace(plan.horizon, years=tuple(map(change, plan.horizon.years)))
    return replace(change(plan), horizon=horizon)


def notes_of(plan: Plan, code: str | None = None) -> list[Note]:
    """The plan's warnings, or only those with this code."""
    return [note for note in plan._notes if code in (None, note.code)]


def with_notes(plan: Plan, notes: Iterable[Note]) -> Plan:
    return replace(plan, _notes=tuple(dict.fromkeys([*plan._notes, *notes])))
