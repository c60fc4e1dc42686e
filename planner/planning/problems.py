"""A company's whole problem: its years, the stresses that it must meet, and its caution."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from planner.company.company import Company
from planner.optimization.problem import Added, Problem
from planner.optimization.years import over_the_horizon
from planner.planning.gain_error import caution_of
from planner.planning.stressed import with_stressed_limits
from planner.risk.simulation.draws import Draws


def problem_for(
    company: Company,
    earlier: Draws | None = None,
    added: Added = (),
    rate_changes: Sequence[Mapping[str, float]] = (),
) -> Problem:
    """`earlier` are the draws of a like company, and `rate_changes` settle years' prices."""
    problem = over_the_horizon(company, earlier, added, rate_changes)
    return replace(with_stressed_limits(problem, rate_changes), caution=caution_of(problem))
