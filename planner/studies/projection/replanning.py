"""What a year would write with other capital than planned: a few plans, to interpolate between."""

from dataclasses import dataclass, replace

import numpy as np

from planner.arrays import Matrix, Vector
from planner.company.company import Company, keys_of, with_more_capital, with_year, year_of
from planner.company.year import Year
from planner.errors import SolverError
from planner.insurer.book import Book
from planner.optimization.best_plan import find
from planner.optimization.years import SeveralYears
from planner.planning.plan import workings_of
from planner.planning.problems import problem_for
from planner.progress import quietly, report_progress
from planner.studies.projection.stage import Stage

_LEVELS = (1.4, 1.0, 0.9, 0.8, 0.65, 0.5, 0.35, 0.2)
"""Of the plan's capital."""


@dataclass(frozen=True, eq=False)
class Replans:
    capitals: Vector
    """Rising."""
    decisions: Matrix

    @classmethod
    def of(cls, company: Company, stage: Stage, capital: float) -> "Replans":
        """The years from this one on, without injections, and nearest to any limit out of reach."""
        plan, workings = stage.plan, workings_of(stage.plan)
        company = with_year(company, Year(plan.year, carried=year_of(plan.company).carried))
        if keys_of(company).objective == "eva":
            company = company.with_changes({"horizon.min_dividend": 0})
        found, start = {}, None
        for count, level in enumerate(_LEVELS, 1):
            report_progress(f"Planning year {plan.year} again: {count} of {len(_LEVELS)}")
            with quietly():
                poorer = with_more_capital(company, level * capital - company.capital)
                problem = problem_for(poorer, stage.problem.source.draws, workings.added)
                assert isinstance(problem, SeveralYears)
                closed = workings.book.closed
                candidate = find(replace(problem, is_elastic=True).closing(closed), start)
            if candidate.position is not None:
                start = candidate.solution.point
                book = Book.cleaned(
                    problem.activities, problem.by_year(candidate.position)[0][1], closed, 1e-9
                )
                found[level * capital] = stage.decisions(book)
        if not found:
            raise SolverError(f"Year {plan.year} could not be planned again. Try other --actions.")
        return cls(np.array(list(found))[::-1], np.array(list(found.values()))[::-1])

    def at(self, capital: Vector) -> Matrix:
        weights = [np.interp(capital, self.capitals, each) for each in np.eye(len(self.capitals))]
        return np.asarray(np.column_stack(weights) @ self.decisions)
