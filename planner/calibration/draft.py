"""A company's estimates and its user's selections, as a model that today's book meets."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from planner.calibration.estimates import Estimates
from planner.calibration.indications import Footing, indications, usual_weights
from planner.calibration.selections import merged, selected
from planner.company.addresses import apply_changes
from planner.company.company import Company
from planner.company.numbers import BadValueError, read_number
from planner.company.stated import Stated, entries
from planner.errors import Fault, InputError, Path
from planner.insurer.book import Book
from planner.optimization.problem import Problem

_CAPITAL_SHARES = [0.4 * 1.25**step for step in range(25)]
MOST_COVERAGE = 10


def drafted(
    estimates: Estimates,
    previous: Stated,
    changes: Mapping[str, object],
    read: Callable[[Stated], Company],
) -> Stated:
    """A model from the estimates and the `previous` selections, with `changes` as new ones.

    `read` checks a model, with any tables that it names.
    """
    indicated = indications(estimates, _footing(estimates, previous))
    stated = merged({"format": "1"} | previous, indicated)
    _select(stated, changes)
    footing = _footing(estimates, stated)
    if footing.risk_free is None and not estimates.market.source:
        remedy = "Give a history, or else the rate on cash, as in --set risk_free=3%."
        raise InputError([Fault(("--returns",), "is missing", remedy)])
    # Capital is unknown. Assume enough for today's book, or the plan would be a rescue.
    for share in _CAPITAL_SHARES:
        footing = replace(footing, capital_share=share)
        tvar = _tvar_today(read(merged(stated, indications(estimates, footing))))
        if tvar <= 1 or selected(stated, ("capital",), None):
            break
    coverage = min(1 / tvar if tvar > 0 else math.inf, MOST_COVERAGE)
    footing = replace(footing, coverage=max(math.floor(100 * coverage) / 100, 1.0))
    return merged(stated, indications(estimates, footing))


def _tvar_today(company: Company) -> float:
    """As a share of capital, and 0 if the model has no TVaR limit."""
    problem = Problem.of(company)
    position = Book.today(problem.activities).position(problem.activities)
    tvar = problem.at(position, marginal=False).figures(position).get("tvar")
    return (tvar and tvar.value) or 0.0


def _select(stated: Stated, changes: Mapping[str, object]) -> None:
    faults: list[Fault] = []
    for path in apply_changes(stated, changes, faults):
        entries(stated, "estimates").get(".".join(path), {})["selected"] = "true"
    if faults:
        raise InputError(replace(fault, file="--set") for fault in faults)


def _footing(estimates: Estimates, stated: Stated) -> Footing:
    def number(path: Path, otherwise: float) -> float:
        try:
            return read_number(selected(stated, path, otherwise)).value
        except BadValueError:  # it is reported with its place when the model is read
            return otherwise

    market, lines = estimates.market, estimates.lines
    latest = market.risk_free if market.source and market.risk_free is not None else math.nan
    risk_free = number(("risk_free",), latest)
    return Footing(
        {name: number(("lines", name, "premium"), x.premium) for name, x in lines.items()},
        {name: number(("assets", name, "weight"), x) for name, x in usual_weights(market).items()},
        None if math.isnan(risk_free) else risk_free,
    )
