"""A variant of a company, as a study tries it."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from planner.company.company import Company
from planner.errors import InfeasibleError, PlannerError, SolverError, UnboundedError
from planner.optimization.integer.binaries import Decisions
from planner.optimization.problem import Added, Problem
from planner.optimization.safety_margin import find_with_margin
from planner.planning.decided import Decided
from planner.planning.diagnosis.iis import irreducible_infeasible_set
from planner.planning.diagnosis.unbounded import refuse_if_range_binds
from planner.planning.evaluation import evaluate_books, nearest_plan, with_shortfall
from planner.planning.optimum import checked_plan
from planner.planning.paths import books_of
from planner.planning.plan import Plan, workings_of
from planner.planning.problems import problem_for
from planner.progress import quietly, time_limit
from planner.risk.simulation.draws import Draws
from planner.solver.program import Point

NoPlan = Literal["infeasible", "unbounded", "failed"]


@dataclass(frozen=True, eq=False)
class Trial:
    """A variant, whose plans lack today's book and the check out of sample, and report no progress.

    Every search starts from the plan of the company as stated, so no result depends on who ran
    what, or in which order.
    """

    company: Company
    earlier: Draws
    added: Added
    baseline: Plan | None
    holds_decisions: bool = False
    """Whether the yes/no decisions are the baseline's, which saves trying the others."""
    rate_changes: Sequence[Mapping[str, float]] = ()
    """By year, prices in place of the model's."""

    @cached_property
    def problem(self) -> Problem:
        with quietly():
            return problem_for(self.company, self.earlier, self.added, self.rate_changes)

    @cached_property
    def _searched(self) -> Problem:
        if not (self.holds_decisions and self.baseline):
            return self.problem
        if not (decisions := Decisions.of(self.problem)).members:
            return self.problem
        choice = decisions.nearest(decisions.choice(workings_of(self.baseline).book.closed))
        return self.problem if choice is None else self.problem.closing(decisions.closed(choice))

    def plan(self, near: Sequence[Plan] = ()) -> Plan | NoPlan:
        """Its best plan. `near` are those before it in an even series, which the search extends."""
        with quietly():
            try:
                with self._timed():
                    result = find_with_margin(self._searched, self._start(near), is_trial=True)
                refuse_if_range_binds(result[1])
            except UnboundedError:
                return "unbounded"
            except SolverError:
                return "failed"
            imposed, found, out_of_sample = result
            found = replace(found, is_held=self._searched is not self.problem)
            plan = checked_plan(self._searched, (imposed, found, out_of_sample), is_trial=True)
        outcome = found.solution.outcome
        return plan or (outcome if outcome in ("infeasible", "unbounded") else "failed")

    def evaluate(self, decided: Decided) -> Plan:
        with quietly():
            return evaluate_books(self.problem, books_of(self.problem, decided), is_trial=True)

    def conflict(self) -> tuple[str, ...]:
        """The addresses that cannot hold together, if that is why there is no plan."""
        try:
            with quietly(), self._timed():
                searched = find_with_margin(self.problem, is_trial=True)[1].problem
                return tuple(dict.fromkeys(x.address for x in irreducible_infeasible_set(searched)))
        except PlannerError as error:
            return error.conflict if isinstance(error, InfeasibleError) else ()

    def nearest(self, with_capital: bool = False) -> Plan | None:
        """Where there is no plan, the nearest. The capital that it lacks takes further plans."""
        problem = self.problem
        with quietly(), self._timed():
            plan = nearest_plan(problem, problem, is_trial=True)
            return with_shortfall(plan, problem, problem) if plan and with_capital else plan

    def _timed(self) -> AbstractContextManager[None]:
        return time_limit(self.problem.activities.keys.time_limit)

    def _start(self, near: Sequence[Plan]) -> Point | None:
        activities, width = self.problem.activities, self.problem.width
        names = activities.index.keys() - activities.other_risks
        plans = near[-2:] or filter(None, [self.baseline])
        alike = (workings_of(x) for x in plans if {*x.ledger.index} == names)
        points = [workings.point for workings in alike if workings.width == width]
        start = points[-1] if points else None
        if not (start and points[1:] and (before := points[0])) or self.problem.is_linearised:
            return start
        step = start.x[:width] - before.x[:width]
        return replace(start, x=start.x + np.pad(step, (0, len(start.x) - len(step))))
