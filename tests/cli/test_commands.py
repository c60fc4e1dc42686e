import json
import subprocess
import sys
from types import SimpleNamespace

import pytest

import planner
from tests.commands import MODELS, run, run_json
from tests.companies import line, simple

TEXTBOOK = MODELS / "textbook"


@pytest.fixture
def model(tmp_path):
    def write(**keys):
        (tmp_path / "model.yaml").write_text(json.dumps(simple(**keys), indent=1))
        return tmp_path / "model.yaml"

    return write


def test_the_json_of_a_plan_has_the_promised_keys(model):
    plan = run_json("plan", model(), "--set", "limits.tvar={level: 99%}")
    assert (plan["status"], plan["capital"], plan["warnings"]) == ("optimal", 100, [])
    assert plan["objective"] == plan["expected_profit"] == pytest.approx(15)
    assert plan["capital_price"] == pytest.approx(0.03)
    assert plan["lines"]["Motor"]["premium"] == 150
    assert plan["assets"]["Cash"] == pytest.approx(
        {"amount": 250, "weight": 1, "expected_return": 0.03, "income": 7.5, "trading_cost": 0}
    )
    assert set(plan["risk"]) == {"sd", "ruin_probability", "epd_ratio", "tvar"}
    assert plan["constraints"]["lines.Motor.max_premium"] == {
        **{"limit": 150, "value": 150, "headroom": 0, "binding": True, "kink": False},
        **{"shadow_price": pytest.approx(0.08), "unit": "money", "standard_error": None},
    }
    assert "limits.tvar.coverage" in plan["constraints"]


def test_evaluate_gives_what_plan_shows_as_today():
    today, plan = run_json("evaluate", TEXTBOOK), run_json("plan", TEXTBOOK)
    assert today == plan["today"]
    assert today.keys() == plan.keys()
    assert (today["status"], today["lines"]["Motor"]["premium"]) == ("evaluated", 150)


def test_evaluate_names_the_line_of_what_todays_book_lacks(model):
    path = model(lines={"Motor": line(premium=None, max_premium=5)})
    (fault,) = run_json("evaluate", path, status=2)["faults"]
    assert (fault["file"], fault["address"]) == (str(path), "lines.Motor.premium")
    assert run_json("plan", path)["today"] is None
    assert run("plan", path).exit_code == 0


def test_the_sentence_on_a_price_matches_a_second_solve():
    sentence = next(x for x in run("plan", TEXTBOOK).stdout.splitlines() if "more ruin" in x)
    assert sentence.startswith("Allowing 0.1 points more ruin probability adds ")
    low, high = (
        run_json("plan", TEXTBOOK, "--set", f"limits.ruin_probability={p}%")["objective"]
        for p in (0.499, 0.501)
    )
    assert float(sentence.split()[-3]) == pytest.approx((high - low) * 50, rel=2e-3)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    ("settings", "status", "word", "message"),
    [
        (["capital=-1"], 2, "invalid", "--set: capital is -1"),
        (["capital"], 2, "invalid", "ADDRESS=VALUE"),
        (["lines.Motor.min_premium=200"], 3, "infeasible", "lower it from 200 to 150"),
        (["lines.Motor.max_premium=null", "limits=null"], 3, "unbounded", "Motor can grow"),
    ],
)
def test_no_plan_gives_an_exit_status_a_message_and_one_document(
    model, settings, status, word, message
):
    arguments = ["plan", model(), *(f"--set={setting}" for setting in settings)]
    result = run(*arguments)
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr
    assert run_json(*arguments, status=status)["status"] == word


def test_a_solver_failure_is_not_called_infeasible(model, monkeypatch):
    failed = SimpleNamespace(solve=lambda: SimpleNamespace(status="NumericalError"))
    monkeypatch.setattr("clarabel.DefaultSolver", lambda *program: failed)
    assert run_json("plan", model(), status=4)["status"] == "failed"


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", ["[bold]", "[/x]", "=SUM(A1)", "<script>", ":smile:", "火災 {a}"])
def test_a_name_stays_text_in_the_terminal(model, name):
    path = model(name=name, lines={name: line()})
    shown = run("plan", path, "--set", f"lines.{name}.max_premium=70").stdout
    assert shown.startswith(f"{name}: optimal")
    assert f"lines.{name}.max_premium" in shown and f"more premium in {name} adds" in shown


def test_control_characters_never_reach_the_terminal(model):
    result = run("plan", model(lines={"A\x1b[2J": line()}))
    assert result.exit_code == 2 and "\x1b" not in result.stderr


def test_a_closed_line_shows_no_return_and_says_why(model):
    shown = run("plan", model(lines={"Motor": line(loss_ratio=0.9), "Home": line()})).stdout
    first, row, *_ = (x.split() for x in shown.splitlines() if x.startswith("Motor"))
    assert first == row == ["Motor", "100.00", "0.00", "n/a", "not", "worth", "writing"]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("example", ["textbook", "schedule-p"])
def test_init_writes_an_example_that_plans(tmp_path, example):
    written = run_json("init", tmp_path / "new", "--example", example)["file"]
    assert (tmp_path / "new/model.yaml").read_text() == (
        MODELS / example / "model.yaml"
    ).read_text()
    plan = run_json("plan", written)
    of_calibration = "No data gives", "From calibration", "limits.tvar.coverage binds only because"
    own = [x for x in plan["warnings"] if not x.startswith(of_calibration)]
    assert (plan["status"], own) == ("optimal", [])


@pytest.mark.slow
def test_prices_at_the_edge_of_feasibility_come_with_a_warning_and_a_small_step():
    model = MODELS / "schedule-p"
    least = run_json("plan", model, "--set=capital=20000", status=3)["cures"]["capital"]["needed"]
    result = run("plan", model, f"--set=capital={least}")
    assert "almost no room" in result.stderr
    assert "Requiring 0.1 less TVaR" not in result.stdout and " less TVaR" in result.stdout


def test_init_writes_changes_in_and_keeps_the_comments(tmp_path):
    changes = {"capital": "250", "lines.Motor.max_premium": None, "limits.tvar.level": "99%"}
    changes |= {"correlations.Property.Motor": "0.3", "correlations.Motor.Equities": "-0.1"}
    run_json(
        "init", tmp_path, *(f"--set={key}={value or 'null'}" for key, value in changes.items())
    )
    written, changed = planner.load(tmp_path), planner.load(TEXTBOOK, changes)
    assert (written.capital, written.lines, written.limits) == (250, changed.lines, changed.limits)
    assert written.correlations.equals(changed.correlations)
    assert "# invested funds per unit of premium" in (tmp_path / "model.yaml").read_text()


def test_init_replaces_a_file_only_when_forced(tmp_path):
    (tmp_path / "model.yaml").write_text("mine")
    assert run("init", tmp_path).exit_code == 2
    assert (tmp_path / "model.yaml").read_text() == "mine"
    assert run("init", tmp_path, "--force").exit_code == 0


def test_help_loads_no_numerical_library():
    command = [sys.executable, "-X", "importtime", "-m", "planner", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "calibrate" in result.stdout
    assert not any(name in result.stderr for name in ("numpy", "pydantic"))


def test_allocate_and_targets_give_the_promised_keys():
    allocation = run_json("allocate", MODELS / "textbook", "--method", "covariance", "--audit")
    assert {"method", "limit", "total", "allocation", "unallocated", "excess"} <= allocation.keys()
    assert sum(allocation["allocation"].values()) == pytest.approx(100)
    targets = run_json("targets", MODELS / "textbook", "--current")
    ratios = {f"{kind}combined_ratio" for kind in ("", "target_", "breakeven_")}
    motor = targets["lines"]["Motor"]
    assert all(motor[key] is not None for key in {*ratios, "capm_premium", "capital", "eva"})
    assert (motor["combined_ratio"], motor["marginal_combined_ratio"]) == (
        pytest.approx(0.96),
        None,
    )
    assert targets["company"]["minimum_premium"] < targets["company"]["capm_premium"]


@pytest.mark.slow_after(1)
@pytest.mark.parametrize(
    "command",
    [
        ["allocate", "--audit"],
        ["allocate", "--method", "equal_var", "--current"],
        ["allocate", "--method", "myers_read"],
        ["targets"],
        ["plan", "--set", "objective=market_value", "--set", "frictional_cost=3%"],
    ],
)
def test_a_name_stays_text_in_allocations_and_targets(command, tmp_path):
    text = (MODELS / "textbook" / "model.yaml").read_text().partition("stresses:")[0]
    text = text.replace("Property", '"[bold]P"')
    (tmp_path / "model.yaml").write_text(text)
    result = run(command[0], tmp_path, *command[1:], "--set", 'lines.Motor.division="[/x]"')
    assert result.exit_code == 0, result.stderr
    assert "[bold]P" in result.stdout and "nan" not in result.stdout.split()
