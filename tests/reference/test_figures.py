"""Every published or independently computed figure, through the public interface."""

import json

import numpy as np
import pytest

from tests.commands import MODELS, run_json
from tests.reference import albrecht, cummins, duals, hesselager, vrieze_brehm
from tests.reference.figures import FIGURES

CASES = albrecht.CASES | cummins.CASES | duals.CASES | hesselager.CASES | vrieze_brehm.CASES


def flat(values):
    return np.array(values, dtype=float).ravel()


@pytest.mark.parametrize("name", FIGURES)
def test_a_reference_figure(name):
    found, (expected, tolerance, *paper) = flat(CASES[name]()), FIGURES[name]
    assert found == pytest.approx(flat(expected), rel=0, abs=tolerance, nan_ok=True)
    if paper:
        printed = flat(paper[0])
        known = ~np.isnan(printed)
        assert found[known] == pytest.approx(printed[known], rel=0, abs=paper[1])


def test_no_case_of_the_source_is_left_out(real_data):
    if not (source := real_data.parent / "reference.json").exists():
        pytest.skip("the source of the figures is not at hand")
    cases = json.loads(source.read_text("utf-8"))["cases"]
    expected = {case["id"]: (case["recomputed"], case["tol_recomputed"]) for case in cases}
    assert {name: figure[:2] for name, figure in FIGURES.items()} == expected


@pytest.mark.parametrize(
    ("model", "method", "digits", "published"),
    [
        ("cummins", "myers_read", 0, [224, 392, 811, 0]),
        ("cummins", "merton_perold", 0, [150, 252, 682, 0]),
        ("vrieze-brehm", "shapley", 2, [0.08, 0.09, 0.05, 0.04, 0.05]),
        ("vrieze-brehm", "myers_read", 2, [0.12, 0.11, 0.07, 0, 0]),
    ],
)
@pytest.mark.parametrize("book", [[], ["--current"]])
def test_the_command_line_gives_the_published_tables(model, method, digits, published, book):
    options = ["--method", method, "--set", "scenarios.count=50", *book]
    allocation = run_json("allocate", MODELS / model, *options)["allocation"]
    assert [round(capital, digits) for capital in allocation.values()] == published
