"""Several years, and several sets of scenarios, in one program."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest

import planner
from planner.optimization.formulation import formulate
from planner.optimization.problem import Problem
from planner.optimization.years import in_place
from planner.risk.limits.info import in_year, working_info
from planner.solver.solve import solve
from tests.companies import balance_sheet_company
from tests.textbook import Textbook

TVAR = "limits.tvar.coverage"


def on_a_table(seed, count, limits):
    """The same lines and assets whatever the seed, which draws the table."""
    rng = np.random.default_rng(seed)
    spreads = rng.permutation([0.1, 0.2, 0.35])
    table = pd.DataFrame(
        {n: 0.65 * rng.gamma(cv**-2, cv**2, count) for n, cv in zip("ABC", spreads, strict=True)}
    )
    table["Shares"] = rng.normal(0.08, 0.15, count)
    line = {"premium": 60, "expense_ratio": 0.3, "funds_coefficient": 1}
    return {
        "capital": 100,
        "risk_model": "scenarios",
        "scenarios": {"table": table},
        "lines": {name: line | {"new_business_penalty": 0.02} for name in "ABC"},
        "assets": {"Cash": {"expected_return": 0.03, "volatility": 0}, "Shares": {}},
        "limits": limits,
    }


def problem_of(stated):
    return Problem.of(planner.Company(**stated))


YEARS = {
    "normal, with costs and formulas": lambda: [
        balance_sheet_company(s, "normal") for s in (5, 18)
    ],
    "tables of two lengths": lambda: [
        on_a_table(1, 3000, {"tvar": {"level": 0.98, "coverage": 1.5}}),
        on_a_table(2, 700, {"epd_ratio": 0.001, "tvar": {"level": 0.95, "coverage": 2}}),
    ],
    "normal and then a table": lambda: [
        balance_sheet_company(8, "normal"),
        on_a_table(3, 3000, {"epd_ratio": 0.001}),
    ],
}


@dataclass(frozen=True)
class Uncoupled(Problem):
    years: tuple = ()

    @property
    def gains(self):
        return self.joined(lambda year: year.gains)


@pytest.mark.parametrize("kind", YEARS)
def test_two_uncoupled_years_in_one_program_give_the_two_single_plans(kind):
    companies = [planner.Company(**stated) for stated in YEARS[kind]()]
    problems = [Problem.of(company) for company in companies]
    years = tuple(in_place(problem, year) for year, problem in enumerate(problems, 1))
    both = Uncoupled(**{key: getattr(years[0], key) for key in Problem.__match_args__}, years=years)
    solution = solve(program := formulate(both, [x for year in years for x in year.limits]))
    assert solution.polished
    for year, (company, problem) in enumerate(zip(companies, problems, strict=True), 1):
        single, position = planner.optimize(company), both.by_year(solution.point.x)[year - 1][1]
        assert problem.value(position) == pytest.approx(single.objective, rel=1e-9)
        for kind, sizes in (("line", single.lines.premium), ("asset", single.assets.amount)):
            columns = [problem.activities.layout.column(kind, name) for name in sizes.index]
            assert position[columns] * company.capital == pytest.approx(sizes, abs=1e-6)
        duals = {
            x: solution.point.duals[program.index[in_year(x.address, year)]]
            for x in problem.measures
        }
        money = company.capital * problem.objective.scale
        prices = {x.address: -dual * x.sensitivity(position) * money for x, dual in duals.items()}
        assert any(prices.values())
        assert prices == pytest.approx(
            single.constraints.shadow_price[list(prices)].to_dict(), abs=1e-7
        )


class TwoTables(Textbook):
    """The first company's program, with the second's TVaR limit on the second's table too."""

    def __init__(self, first, second):
        super().__init__(first)
        self.second = Textbook(second)

    def _limits(self):
        super()._limits()
        own, tvar = (self.gain, self.p), self.second.stated["limits"]["tvar"]
        self.gain, self.p = self.second.gain, self.second.p
        bound = self.stated["capital"] / tvar["coverage"]
        self._add(
            self._tail_mean(tvar["level"]), bound, "second", lambda x: -bound / tvar["coverage"]
        )
        self.gain, self.p = own


@pytest.mark.parametrize(
    ("seed", "counts"), [(1, (3000, 700)), (3, (500, 2500)), (6, (1500, 1500))]
)
def test_limits_on_two_sets_of_scenarios_match_the_textbook_program(seed, counts):
    limits = {"tvar": {"level": 0.97, "coverage": 1.5}}
    first, second = (on_a_table(seed + k, count, limits) for k, count in enumerate(counts))
    problem, (measure,) = problem_of(first), problem_of(second).measures
    other = replace(measure, info=working_info("second"))
    point = solve(program := formulate(problem, [*problem.limits, other])).point
    position = point.x[: program.width]

    status, objective, prices = TwoTables(first, second).solve()
    assert status == "optimal"
    assert max(prices[TVAR], prices["second"]) < -0.01, "Both limits should bind."
    assert problem.value(position) == pytest.approx(objective, rel=1e-8)
    for limit in (*problem.measures, other):
        price = -100 * point.duals[program.index[limit.address]] * limit.sensitivity(position)
        assert price == pytest.approx(prices[limit.address], rel=1e-6)
