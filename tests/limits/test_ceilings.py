"""Input past a ceiling is refused before the memory is spent."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

import planner
from planner import ceilings
from tests.commands import MODELS, ROOT
from tests.companies import simple
from tests.limits.oversized import CASES, layers_cut_into_slices, model

CEILINGS = [x for x in vars(ceilings).values() if isinstance(x, ceilings.Ceiling)]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the cap on memory")
def test_each_oversized_input_is_refused_under_a_cap_on_memory(tmp_path):
    """One test, so that all the cases share one process."""
    commands = {}
    for name, (_, make) in CASES.items():
        (folder := tmp_path / "cases" / name).mkdir(parents=True)
        commands[name] = make(folder)
    allowed = simple(risk_model="scenarios", scenarios={"count": ceilings.SCENARIOS.most})
    commands["allowed, but too large for the cap"] = ["plan", model(tmp_path, allowed)[1]]
    commands["ordinary"] = ["check", MODELS / "schedule-p"]
    child = subprocess.run(
        [sys.executable, "-m", "tests.limits.capped"],
        input=json.dumps(commands, default=str),
        capture_output=True,
        text=True,
        cwd=ROOT,
        env=os.environ | {"ARROW_DEFAULT_MEMORY_POOL": "system"},  # others reserve a gigabyte
        timeout=600,
    )
    shutil.rmtree(tmp_path / "cases")
    results = dict(map(json.loads, child.stdout.splitlines()))
    assert child.returncode == 0, (list(commands)[len(results) :][:1], child.stderr)
    assert results.pop("ordinary")[0] == 0
    status, _, message = results.pop("allowed, but too large for the cap")
    assert (status, "The memory ran out." in message) == (4, True)
    wrong = {
        name: (status, message[:300])
        for name, (status, shown, message) in results.items()
        if (status, shown) != (2, "") or f"over the limit of {CASES[name][0]}. " not in message
    }
    assert not wrong, json.dumps(wrong, indent=1)


def test_every_ceiling_has_an_oversized_input():
    assert {ceiling for ceiling, _ in CASES.values()} == set(CEILINGS)


def test_the_manual_states_every_ceiling_and_no_other():
    page = (ROOT / "docs/limits.md").read_text("utf-8").partition("\n## Outputs")[0]
    rows = [x.strip("| ").split(" | ") for x in page.splitlines() if x.startswith("| ")][1:]
    assert [" ".join(row[1:]) for row in rows] == list(map(str, CEILINGS))


def test_a_ceiling_itself_is_allowed():
    ceilings.ACTIVITIES.check(2000)
    with pytest.raises(planner.InputError):
        ceilings.ACTIVITIES.check(2001)


@pytest.mark.parametrize(
    ("changes", "most"), [({"horizon.years": 11}, 10), ({"reinsurance.T0.slices": 101}, 100)]
)
def test_years_and_slices_have_their_own_bounds(changes, most, tmp_path):
    layers_cut_into_slices(tmp_path)
    with pytest.raises(planner.InputError, match=rf"{next(iter(changes))} .*\b{most}\b"):
        planner.load(tmp_path, changes)


def test_a_projection_has_a_most_paths():
    with pytest.raises(planner.InputError, match="1,000 to 5,000,000"):
        planner.project(planner.Company(**simple()), paths=5_000_001)


def test_python_has_the_same_ceilings():
    table = np.broadcast_to(0.6, (ceilings.SCENARIOS.most + 1, 1))
    with pytest.raises(planner.InputError, match="limit of 100,000,000 scenarios"):
        planner.Company(**simple(risk_model="scenarios", scenarios=table))
    (lines := {}).update(Motor=lines)
    with pytest.raises(planner.InputError, match="levels of nesting"):
        planner.Company(**simple(lines=lines))
