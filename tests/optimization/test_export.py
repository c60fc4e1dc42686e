"""Other solvers find the plan's optimum in the MPS file and in the Pyomo model."""

import itertools
import os
import re
import shutil
import subprocess

import cvxpy as cp
import highspy
import pyomo.environ as pyo
import pytest
from pyomo.repn import generate_standard_repn

import planner
from planner.planning.export.mps import as_mps
from tests.commands import MODELS, run, run_json
from tests.companies import balance_sheet_company, line, simple, with_choices

TEXTBOOK = MODELS / "textbook"
ON_SCENARIOS = {"risk_model": "scenarios", "scenarios.count": 300, "limits.ruin_probability": None}


def with_decisions(seed):
    stated = with_choices(balance_sheet_company(seed), seed) | {"scenarios": {"count": 300}}
    stated["limits"] = {
        k: x for k, x in stated["limits"].items() if k not in ("rbc", "solvency_ii")
    }
    stated["limits"]["epd_ratio"] = 0.001
    for entry in stated["lines"].values():
        entry["adjustment_cost"] = 0
    return planner.Company(**stated)


def with_awkward_names():
    names = ["火災", "海上", "x" * 95 + "1", "x" * 95 + "2", "RHS", "a"]
    each = {"optional": True, "min_premium": 30, "max_premium": 70, "fixed_expenses": 1}
    lines = {name: line(loss_ratio=0.6 + k / 50, **each) for k, name in enumerate(names)}
    return planner.Company(**simple(lines=lines, limits={"premium_to_capital": 1.6}))


LINEAR = {
    "textbook": lambda: planner.load(TEXTBOOK, ON_SCENARIOS),
    "least capital": lambda: planner.load(TEXTBOOK, ON_SCENARIOS | {"objective": "capital"}),
    "no limit": lambda: planner.load(
        TEXTBOOK,
        ON_SCENARIOS
        | {"limits.premium_to_capital": 1e15, "limits.earnings": {"level": 0.9, "max_loss": 1e15}},
    ),
    "awkward names": with_awkward_names,
    **{f"decisions {seed}": lambda seed=seed: with_decisions(seed) for seed in (5, 7, 13, 15)},
}


def highs(file):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    assert solver.readModel(str(file)) != highspy.HighsStatus.kError
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue()


def solution_from(*command):
    """The text of the file that a program writes, which is its last argument."""
    if not (shutil.which(command[0]) or os.getenv("CI")):
        pytest.skip(f"needs {command[0]}")
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    return command[-1].read_text()


def cbc(file):
    text = solution_from("cbc", file, "solve", "solution", file.with_suffix(".txt"))
    return float(re.match(r"Optimal - objective value (\S+)", text)[1])


def glpk(file):
    text = solution_from("glpsol", "--freemps", file, "--output", file.with_suffix(".txt"))
    return float(re.search(r"OPTIMAL\nObjective: +\S+ = (\S+) \(MINimum\)", text)[1])


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", LINEAR)
@pytest.mark.parametrize(
    "solver", [highs, *(pytest.param(x, marks=pytest.mark.external) for x in (cbc, glpk))]
)
def test_each_solver_finds_the_plans_optimum_in_the_mps_file(solver, name, tmp_path):
    company = LINEAR[name]()
    (file := tmp_path / "plan.mps").write_text(as_mps(company))
    sign = 1 if name == "least capital" else -1
    assert sign * solver(file) == pytest.approx(planner.optimize(company).objective, rel=1e-6)


def test_the_export_command_writes_a_linear_model_and_refuses_any_other(tmp_path):
    out = ["--out", tmp_path / "plan.mps"]
    refused = run("export", TEXTBOOK, *out)
    assert refused.exit_code == 2 and "limits.ruin_probability" in refused.stderr
    run_json("export", TEXTBOOK, *out, "--set", "limits={premium_to_capital: 3}")
    assert "lines.Motor.max_premium" in (tmp_path / "plan.mps").read_text()


def solve_with_scs(model):
    """Solve a Pyomo model from its expressions alone, trying every choice, and load the best."""
    variables = list(model.component_data_objects(pyo.Var))
    column = {id(v): i for i, v in enumerate(variables)}
    x = cp.Variable(len(variables))

    def parts(expression):
        form = generate_standard_repn(expression)
        linear = x[[column[id(v)] for v in form.linear_vars]] if form.linear_vars else None
        total = form.constant + (0 if linear is None else linear @ list(form.linear_coefs))
        assert form.nonlinear_expr is None and all(a is b for a, b in form.quadratic_vars)
        squared = [column[id(v)] for v, _ in form.quadratic_vars]
        return total, dict(zip(squared, form.quadratic_coefs, strict=True))

    rows = [x[column[id(v)]] >= v.lb for v in variables if v.lb is not None]
    for row in model.rows.values():
        total, squares = parts(row.body)
        if tops := [i for i, weight in squares.items() if weight < 0]:
            assert sorted(squares.values()) == [-1] + [1] * (len(squares) - 1)
            assert total == row.ub == variables[tops[0]].lb == 0
            rows.append(cp.norm(x[[i for i in squares if i not in tops]]) <= x[tops[0]])
        else:
            total += sum(weight * x[i] ** 2 for i, weight in squares.items()) + 0 * x[0]
            rows.append(total == row.ub if row.equality else total <= row.ub)
    gain, best = -int(model.objective.sense) * parts(model.objective.expr)[0], -float("inf")
    for choice in itertools.product([0, 1], repeat=len(model.taken)):
        held = [x[column[id(v)]] == z for v, z in zip(model.taken.values(), choice, strict=True)]
        problem = cp.Problem(cp.Maximize(gain), rows + held)
        if problem.solve(cp.SCS, eps=1e-9) > best:
            best = problem.value
            for variable, value in zip(variables, x.value, strict=True):
                variable.set_value(value, skip_validation=True)


NO_EPD = {"limits.epd_ratio": None}
CONVEX = {
    "ruin": ("textbook", NO_EPD),
    "squares": ("textbook", NO_EPD | {"lines.*.adjustment_cost": 0.3}),
    "tail means": (
        "textbook",
        {"limits": {"tvar": {"level": 0.99}, "earnings": {"level": 0.9, "max_loss": 45}}},
    ),
    "least capital": ("textbook", {"objective": "capital", "limits": {"ruin_probability": 0.005}}),
    "decisions": (
        "textbook",
        NO_EPD
        | {"lines.*.optional": True, "lines.*.fixed_expenses": 4, "lines.*.adjustment_cost": 0.02},
    ),
    "square roots": (
        "solvency-ii",
        {"opening_investments": None, "reinsurance": None, "catastrophes": None},
    ),
}


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", CONVEX)
def test_the_pyomo_model_has_the_plans_optimum(name):
    folder, changes = CONVEX[name]
    company = planner.load(MODELS / folder, changes)
    model, plan = planner.pyomo_model(company), planner.optimize(company)
    assert isinstance(model, pyo.ConcreteModel)
    solve_with_scs(model)
    assert model.objective() == pytest.approx(plan.objective, rel=1e-6)
    assert model.capital() == pytest.approx(plan.capital, rel=1e-6)
    for amounts, planned in [
        (model.premium, plan.lines.premium),
        (model.amount, plan.assets.amount),
    ]:
        found = {name: amount() for name, amount in amounts.items()}
        assert found == pytest.approx(planned.to_dict(), abs=1e-4 * plan.capital)


@pytest.mark.slow
def test_a_normal_epd_limit_is_met_to_a_ten_thousandth_of_the_sd():
    company = planner.load(TEXTBOOK, {"limits": {"epd_ratio": 0.0005}})
    model, plan = planner.pyomo_model(company), planner.optimize(company)
    solve_with_scs(model)
    richer = planner.optimize(company.with_changes({"capital": 100 + 1e-4 * plan.risk["sd"]}))
    assert plan.constraints.binding["limits.epd_ratio"]
    assert plan.objective * (1 - 1e-8) <= model.objective() <= richer.objective


@pytest.mark.slow
def test_a_users_row_in_the_pyomo_model_acts_as_the_same_bound_in_the_model_file():
    company = planner.load(TEXTBOOK, ON_SCENARIOS)
    model = planner.pyomo_model(company)
    model.own = pyo.Constraint(expr=model.premium["Property"] <= 20)
    pyo.SolverFactory("appsi_highs").solve(model)
    bounded = planner.optimize(company.with_changes({"lines.Property.max_premium": 20}))
    assert bounded.constraints.binding["lines.Property.max_premium"]
    assert model.objective() == pytest.approx(bounded.objective, rel=1e-7)


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"risk_model": "scenarios", "scenarios.count": 2000}, "limits.ruin_probability"),
        ({"risk_model": "lognormal"}, "limits.epd_ratio"),
        ({"objective": "raroc"}, "raroc"),
    ],
)
def test_the_pyomo_model_refuses_by_name_what_is_not_convex(changes, named):
    with pytest.raises(planner.InputError, match=named):
        planner.pyomo_model(planner.load(TEXTBOOK, changes))
