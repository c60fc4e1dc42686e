"""The convex or mixed-integer convex program as a Pyomo model."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from planner.company.company import Company
from planner.company.names import listing, rate_of
from planner.errors import Fault, InputError
from planner.insurer.activities import Activities
from planner.insurer.layout import Variable
from planner.optimization.demand import defining_row
from planner.optimization.formulation import COSTS
from planner.optimization.integer.big_m import with_binaries
from planner.optimization.integer.binaries import Decisions
from planner.optimization.objectives import HighestReturn
from planner.optimization.problem import Problem
from planner.planning.export.components import Components
from planner.planning.problems import problem_for
from planner.progress import report_progress
from planner.risk.distributions.normal import density, tail
from planner.risk.limits.info import in_year
from planner.risk.limits.on_normal import NormalCoverage, NormalEarnings, NormalEPD, NormalRuin
from planner.risk.limits.on_scenarios import TailMeasure
from planner.solver.functions import Function, Norm, Root, Squares, Support
from planner.solver.program import Program
from planner.solver.row import Row

_MOST_SCENARIOS = 100_000
_OWN_NAMES = {"fixed": "fixed amounts", "cost": "costs"}
_CONES = (Root, NormalRuin, NormalCoverage, NormalEarnings, NormalEPD)
_THRESHOLDS = np.arange(-400, 701) / 100


def pyomo_model(company: Company) -> Any:
    """Write the company's program as a Pyomo `ConcreteModel`, for a solver of your own.

    Closed-form risk limits and square roots of charges are second-order cones, `adjustment_cost` is
    a sum of squares, a limit on scenarios has a row for each, and yes/no decisions are binary.

    Args:
        company: The insurer, from `load` or `Company`.

    Returns:
        A model whose `objective` is the plan's. Its expressions `premium`, `amount` and
        `ceded_premium` by name, and `capital`, are in money, for the first year. `taken` has the
        binaries by address.

    Raises:
        InputError: The model is not convex, or has over 100,000 scenarios.
    """
    return exported(problem_for(company), is_linear=False)


def exported(problem: Problem, *, is_linear: bool) -> Any:
    """The problem as a Pyomo model. With `is_linear`, cones and squares are refused too."""
    decisions, activities = Decisions.of(problem), problem.activities
    program = with_binaries(problem, decisions)
    _refuse_what_does_not_fit(problem, program, is_linear)
    names = [
        in_year(_name(variable), number)
        for number, year in enumerate(problem.years, 1)
        for variable in year.activities.layout.variables
    ]
    names += ["helper"] * (len(program.objective) - len(names) - len(decisions.members))
    components = Components(names, decisions.addresses)
    heights: dict[tuple[Norm, bytes], int] = {}
    for i, name in enumerate(program.names):
        function = program.functions.get(i)
        row = Row.of(program.coefficients(i), bound=float(program.bounds[i]))
        if function is None:
            components.add(name, row, bool(program.is_equality[i]))
        elif isinstance(function, Squares):
            components.add_squares(name, row, function, program.reads[i])
        elif isinstance(function, TailMeasure):
            _add_scenarios(components, program, i, function)
        else:
            _add_cone(components, program, i, heights)
    scale = problem.objective.scale * activities.unit
    components.model.objective = pyo.Objective(
        expr=components.linear(Row.of(scale * program.objective)),
        sense=pyo.maximize if scale > 0 else pyo.minimize,
    )
    _add_amounts(components, activities)
    return components.model


def _name(variable: Variable) -> str:
    if variable.kind in ("line", "asset", "reserves", "treaty", "other risk"):
        return variable.name
    return _OWN_NAMES.get(variable.kind) or defining_row(*variable)


def _add_scenarios(components: Components, program: Program, i: int, measure: TailMeasure) -> None:
    """An excess for each scenario (Rockafellar and Uryasev, 2000)."""
    scenarios, name = measure.scenarios, program.names[i]
    chances, probability = scenarios.weights, measure.tail_probability
    level = [] if probability is None else [components.variable(f"threshold of {name}")]
    terms = dict.fromkeys(level, measure.slope * (probability or 0.0))
    for s, losses in enumerate(scenarios.unit_losses(np.arange(scenarios.count)) - measure.anchor):
        if not s % 1000:
            report_progress(f"Writing {name}: scenario {s + 1}")
        excess = components.variable(f"excess under {name}", 0.0)
        terms[excess] = measure.slope * chances[s]
        row = Row.of(losses, dict.fromkeys([excess, *level], -1.0))
        components.add(f"scenario under {name}", row)
    own = program.coefficients(i, measure.linear)
    components.add(name, Row.of(own, terms, bound=float(program.bounds[i])))


def _add_cone(
    components: Components, program: Program, i: int, heights: dict[tuple[Norm, bytes], int]
) -> None:
    """Rows that are linear in a norm. `heights` has the column of each norm added so far."""
    name, reads = program.names[i], program.reads[i]
    for support in _supports(program.functions[i]):
        assert isinstance(support.atom, Norm)
        if (key := (support.atom, reads.tobytes())) not in heights:
            heights[key] = components.above_norm(name, support.atom.factor, reads)
        linear = program.coefficients(i, support.linear)
        bound = float(program.bounds[i]) - support.constant
        components.add(name, Row.of(linear, {heights[key]: support.multiple}, bound=bound))


def _supports(function: Function) -> Iterator[Support]:
    """The rows whose greatest is the function.

    A normal EPD limit is (sd·φ(t) − pL) / Φ(−t) ≤ E[W] for every t. It gets a grid of t, which
    covers any book whose sd is under 100 times its liabilities, to within 0.01% of that sd.
    """
    if not isinstance(function, NormalEPD):
        yield from function.first_supports()
        return
    moments, allowed = function.moments, function.stated * function.moments.liabilities
    for t in _THRESHOLDS.tolist():
        if tail(t) > function.stated / 100:
            linear = -allowed / tail(t) - moments.surplus
            yield Support(linear, atom=moments.sd_norm, multiple=density(t) / tail(t))


def _add_amounts(components: Components, activities: Activities) -> None:
    """The decisions in money, under the names that the constraints of `optimize` use."""
    money = [activities.unit * x for x in components.columns[: activities.width]]
    for key, names in (
        ("premium", activities.lines),
        ("amount", activities.assets),
        ("ceded_premium", activities.treaties),
    ):
        amounts = {name: money[activities.index[name]] for name in names}
        for name in activities.priced if key == "premium" else ():
            amounts[name] += money[activities.layout.column("rate", rate_of(name))]
        components.model.add_component(key, pyo.Expression(list(amounts), initialize=amounts))
    components.model.capital = pyo.Expression(expr=money[activities.capital])


def _refuse_what_does_not_fit(problem: Problem, program: Program, is_linear: bool) -> None:
    allowed = TailMeasure if is_linear else (TailMeasure, Squares, *_CONES)
    rows = (i for i, function in program.functions.items() if not isinstance(function, allowed))
    names = dict.fromkeys(program.names[i] for i in rows)
    refused = ["adjustment_cost" if name == COSTS else name for name in names]
    if isinstance(problem.objective, HighestReturn):
        refused.append("the objective raroc")
    if problem.nonlinear_treaties:
        refused.append("a treaty that depends on the book")
    if problem.shares_of_prices:
        refused.append("a chosen share of a line whose price is chosen")
    if problem.is_linearised and problem.activities.keys.opening_investments is not None:
        refused.append("opening_investments")
    if refused and is_linear:
        cause = f"MPS holds only linear rows, and not {listing(refused)}"
        remedy = (
            "Remove them with --set. On scenarios, TVaR, EPD and earnings limits are linear. "
            "In Python, planner.pyomo_model holds cones and squares too."
        )
        raise InputError([Fault((), cause, remedy)])
    if refused:
        cause = (
            f"The Pyomo model holds only linear rows, cones and squares, and not {listing(refused)}"
        )
        remedy = (
            "Remove them. Every normal risk limit fits, and on scenarios TVaR, EPD and earnings."
        )
        raise InputError([Fault((), cause, remedy)])
    on_scenarios = any(isinstance(x, TailMeasure) for x in program.functions.values())
    if on_scenarios and problem.source.count > _MOST_SCENARIOS:
        cause, remedy = "has too many for a row each", f"Use at most {_MOST_SCENARIOS:,}."
        raise InputError([Fault(("scenarios",), cause, remedy)])
