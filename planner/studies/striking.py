"""One named stress, and the company and the decisions that it leaves when it strikes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from planner.company.company import Company, keys_of, stated_of, with_year, year_of
from planner.company.keys.studies import EventKeys
from planner.company.later_changes import by_year, changed, from_year
from planner.company.names import fold, fold_key
from planner.company.numbers import percent
from planner.company.stated import entries, section
from planner.company.values import Changes, is_ratio, paths_of
from planner.company.year import Year
from planner.errors import Fault, InputError
from planner.optimization.problem import Problem
from planner.planning.decided import Decided
from planner.planning.impact import with_event
from planner.planning.plan import Plan, problem_of, workings_of, year_in
from planner.planning.trial import Trial
from planner.planning.workspace import Workspace
from planner.risk.limits.info import COMPANY_LIMITS
from planner.studies.shocks import Shock
from planner.studies.usual_stresses import usual_stresses

UNSTRESSED = "Unstressed"
_OF_PRICES = "rate_change", "market_rate_changes"


class StressTerm(NamedTuple):
    """One thing that a stress does, in words that follow the address that it changes, if any."""

    words: str
    address: str = ""


@dataclass(frozen=True)
class NamedStress:
    name: str
    terms: tuple[StressTerm, ...] = ()
    changes: Changes = field(default_factory=dict)
    shocks: Mapping[str, float] = field(default_factory=dict)
    event: EventKeys | None = None
    changes_turnover: bool = False
    year: int = 1

    @property
    def addresses(self) -> list[str]:
        return [fold_key(term.address) for term in self.terms]


class Struck(NamedTuple):
    stress: NamedStress
    """With any event as shocks to its lines."""
    shock: Shock | None
    trial: Trial | None
    """The company from that year on. None if no capital is left."""
    decided: Decided
    """The plan's decisions from that year on."""


def stresses_of(company: Company, problem: Problem, year: int | None) -> list[NamedStress]:
    """The model's own, or else a few usual ones. With a `year`, they all strike in it."""
    if year is not None and not 1 <= year <= (last := len(problem.planned)):
        raise InputError([Fault(("year",), f"is {year}", f"The plan's years are 1 to {last}.")])
    if not keys_of(company).stresses:
        company = company.with_changes({"stresses": dict(usual_stresses(company, problem))})
    stated = keys_of(company).stresses.items()
    return [_read(company, name, year or keys.year) for name, keys in stated]


def _read(company: Company, name: str, year: int) -> NamedStress:
    keys, here = keys_of(company).stresses[name], ("stresses", name)
    if fold(name) == fold(UNSTRESSED):
        raise InputError([Fault(here, "is the name of the plan without a stress", "Rename it.")])
    stated = entries(stated_of(company), "stresses")[name]
    terms = [StressTerm(f" = {x}", address) for address, x in section(stated, "set").items()]
    for address, amount in keys.add.items():
        in_points = is_ratio(paths_of(company, address)[0])
        terms.append(StressTerm(f" {_signed(amount, in_points)}", address))
    terms += [StressTerm(f"{n} {_signed(move, True)} at once") for n, move in keys.shocks.items()]
    changes = from_year(company, stated, here, year)
    list(by_year(changed(company, changes, here)))
    paths = (path for address in (*keys.set, *keys.add) for path in paths_of(company, address))
    turns_over = any(x == COMPANY_LIMITS["turnover"].path or x[-1] == "weight" for x in paths)
    return NamedStress(name, tuple(terms), changes, dict(keys.shocks), keys.event, turns_over, year)


def _signed(amount: float, is_a_ratio: bool) -> str:
    text = percent(amount) if is_a_ratio else f"{amount:,.10g}"
    return f"+{text}" if amount >= 0 else text


def strike(workspace: Workspace, plan: Plan, stress: NamedStress) -> Struck:
    # Once a stress has struck, the plan need not withstand another.
    trial = workspace.trial(stress.changes | {"stresses": None})
    company, decided = trial.company, Decided.of(plan)
    if decided.sizes.keys() != {*company.lines, *company.assets, *keys_of(company).reinsurance}:
        cause = "adds or removes a line, asset or treaty, so the plan cannot be held"
        raise InputError([Fault(("stresses", stress.name), cause, "Use planner compare.")])
    if stress.year == 1:
        decided = replace(decided, capital=plan.capital + company.capital - plan.company.capital)
    else:
        then = year_in(plan, stress.year)
        decided = replace(Decided.of(then), later=decided.later[stress.year - 1 :])
        past = Year(stress.year, carried=year_of(then.company).carried)
        trial = replace(trial, company=with_year(company, past))
    trial = replace(trial, rate_changes=workings_of(plan).rate_changes[stress.year - 1 :])
    if any(key in address for address in stress.addresses for key in _OF_PRICES):
        decided = _at_the_same_exposures(
            decided, workspace.problem().years[stress.year - 1 :], trial
        )
    if not (stress.shocks or stress.event):
        return Struck(stress, None, trial if decided.capital > 0 else None, decided)
    problem = trial.problem
    if problem.activities.priced or problem.activities.year.is_linked:
        problem = problem_of(trial.evaluate(decided))
    stress, catastrophe = _with_event(stress, problem, decided)
    if not stress.shocks:
        return Struck(stress, None, trial, decided)
    hit = Shock.of(problem, decided, stress.shocks, catastrophe)
    if hit.after.capital <= 0:
        return Struck(stress, hit, None, hit.after)
    return Struck(stress, hit, replace(trial, company=hit.struck(trial.company)), hit.after)


def _at_the_same_exposures(decided: Decided, before: Sequence[Problem], trial: Trial) -> Decided:
    """A plan that is held writes the same business, at the stress's prices."""
    years = []
    for own, old, new in zip([decided, *decided.later], before, trial.problem.years, strict=True):
        was, now = old.activities.prices, new.activities.prices
        premiums = {
            n: x * now[n].per_exposure / was[n].per_exposure for n, x in own.premiums.items()
        }
        years.append(replace(own, premiums=premiums))
    return replace(years[0], later=tuple(years[1:]))


def _with_event(
    stress: NamedStress, problem: Problem, decided: Decided
) -> tuple[NamedStress, str | None]:
    """The stress with its event as a shock to the claims of its lines, and the event's peril."""
    if (stated := stress.event) is None:
        return stress, None
    shocks, event = with_event(problem, decided.premiums, stress.shocks, stated)
    words = f"one {event.catastrophe} of {float(f'{sum(event.losses.values()):.4g}'):,.10g} gross"
    if stated.return_period:
        words += f", the largest event once in {stated.return_period:,g} years"
    terms = (*stress.terms, StressTerm(words))
    return replace(stress, terms=terms, shocks=shocks), event.catastrophe
