"""The README's company shows what Planner is for, and its first screen has all of that."""

import pytest
import yaml

import planner
from tests.browser import assert_rounds_to
from tests.commands import MODELS, run, run_json
from tests.companies import line, simple

REGIONAL = MODELS / "regional"


def test_the_casualty_lines_are_estimated_from_schedule_p():
    lines, source = planner.load(REGIONAL).lines, planner.load(MODELS / "schedule-p").lines
    casualty = lines.keys() & source.keys()
    assert len(casualty) == 4
    for name in casualty:
        for key in ("loss_ratio", "loss_cv", "payout", "reserve_cv", "funds_coefficient"):
            assert getattr(lines[name], key) == getattr(source[name], key)


@pytest.mark.slow
def test_a_deficit_limit_binds_some_lines_shrink_and_every_line_has_a_target():
    plan = planner.optimize(company := planner.load(REGIONAL))
    assert plan.constraints.binding["limits.epd_ratio"]
    assert plan.sampling.out_of_sample.value["epd_ratio"] <= company.limits.epd_ratio
    growth = plan.lines.premium / plan.today.lines.premium
    assert growth.min() < 0.9 and growth.max() > 1.1
    assert 0.08 < plan.today.raroc < plan.raroc < 0.15
    assert plan.expected_profit > planner.evaluate(company, proposal=True).expected_profit
    assert planner.targets(plan).lines.target_combined_ratio.between(0.9, 1.1).all()


@pytest.mark.slow
def test_the_largest_share_of_capital_is_judged_net_of_the_tower():
    euler = run_json("allocate", REGIONAL, "--method", "euler")
    gross, net = (max(euler[key], key=euler[key].get) for key in ("allocation", "net"))
    assert gross != net
    headline = " ".join(run("allocate", REGIONAL).stdout.split())
    assert f"Euler share goes to {net}, net of reinsurance" in headline


@pytest.mark.slow
def test_the_first_screen_has_the_ratios_the_decision_the_targets_and_the_limits():
    screen = "\n\n".join(run("plan", REGIONAL).stdout.split("\n\n")[:2])
    assert len(screen.splitlines()) <= 34
    rows = {x.split("  ")[0]: x.partition("  ")[2].split() for x in screen.splitlines()}
    for name, x in run_json("targets", REGIONAL)["lines"].items():
        _, premium, _, target, *_ = rows[name]
        assert_rounds_to(premium, x["premium"])
        assert_rounds_to(target, x["target_combined_ratio"])
    assert {"RBC ratio", "Combined ratio", "Net PML, 1 in 200"} <= rows.keys()
    assert "policyholder deficit (EPD) ratio and net PML" in " ".join(screen.split())


def test_of_many_lines_the_first_screen_has_the_largest_moves(tmp_path):
    lines = {f"L{k}": line(premium=10, max_premium=10 + k) for k in range(1, 21)}
    (tmp_path / "model.yaml").write_text(yaml.safe_dump(simple(lines=lines, capital=900)))
    screen = "\n\n".join(run("plan", tmp_path).stdout.split("\n\n")[:2])
    shown = [x.split()[0] for x in screen.splitlines() if x.split()[:1] and x.split()[0] in lines]
    assert shown == [f"L{k}" for k in range(13, 21)]
    assert "the 8 largest moves of 20" in screen
