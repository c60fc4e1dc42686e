import pickle

import numpy as np
import pandas as pd
import pytest

import planner
from tests.commands import MODELS
from tests.companies import line, simple

THREE = {name: line(max_premium=100) for name in "ABC"}
IMPOSSIBLE = [("A", "B", 0.9), ("A", "C", 0.9), ("B", "C", -0.9)]


def faults(**keys):
    with pytest.raises(planner.InputError) as raised:
        planner.Company(**simple(**keys))
    return {fault.address: str(fault) for fault in raised.value.faults}


def test_dataframes_state_the_same_company_as_dicts():
    lines = {"A": line(max_premium=80), "B": line(adjustment_cost=0.2)}
    frames = simple(lines=pd.DataFrame(lines).T, assets=pd.DataFrame(simple()["assets"]).T)
    assert planner.Company(**frames).lines == planner.Company(**simple(lines=lines)).lines


def test_a_company_does_not_change_with_its_inputs_or_its_copies():
    stated = simple()
    company = planner.Company(**stated)
    stated["lines"]["Motor"]["premium"] = 1
    other = company.with_changes({"lines.motor.Loss Ratio": "70%"})
    assert (other.lines["Motor"].premium, other.lines["Motor"].loss_ratio) == (100, 0.7)
    assert pickle.loads(pickle.dumps(company)).lines["Motor"].loss_ratio == 0.65
    with pytest.raises(AttributeError):
        company.capital = 5


def test_what_is_assumed_is_reported():
    bare = {"loss_ratio": 0.7, "loss_cv": 0.1, "reserves": 5}
    thirds = {name: {"weight": "33.3%", "expected_return": 0, "volatility": 0} for name in "XYZ"}
    text = " ".join(planner.Company(**simple(lines={"Motor": bare}, assets=thirds)).warnings)
    assert all(word in text for word in ("expense_ratio", "funds_coeff", "reserve_cv", "99.9%"))


@pytest.mark.parametrize(
    ("keys", "address", "words"),
    [
        ({"capital": 0}, "capital", "above 0"),
        ({"capital": "5%"}, "capital", "amount of money"),
        ({"lines": {}}, "lines", "at least one"),
        ({"lines": [1]}, "lines", "a list"),
        ({"lines": {"A": 5}}, "lines.A", "keys are expected"),
        ({"lines": {"A": line(), "a ": line()}}, "lines.a", "twice"),
        ({"lines": {"Cash": line()}}, "assets.Cash", "same name as lines.Cash"),
        ({"lines": {"A": line(), "A reserves": line()}}, "lines.A reserves", "reserves of A"),
        ({"lines": {"A\x1b[2J": line()}}, "lines.A\x1b[2J", "control character"),
        ({"lines": {"A": line(loss_ratio=65)}}, "lines.A.loss_ratio", "Write 65% or 0.65"),
        ({"lines": {"A": line(loss_cv=-1)}}, "lines.A.loss_cv", "out of range"),
        ({"lines": {"A": line(exit_cost=1)}}, "lines.A.exit_cost", "optional: true"),
        ({"lines": {"A": line(premium=0, adjustment_cost=1)}}, "lines.A.adjustment_cost", "is 0"),
        ({"lines": {"A": line(premium=None, adjustment_cost=1)}}, "lines.A.premium", "missing"),
        ({"limits": {"ruin_probability": 0.5}}, "limits.ruin_probability", "Write 0.5%"),
        ({"limits": {"ruin_probability": 0}}, "limits.ruin_probability", "above 0%"),
        ({"limits": {"tvar": {"level": 99.5}}}, "limits.tvar.level", "Write 99.5% or 0.995"),
        ({"limits": {"tvar": 0.99}}, "limits.tvar", "level: 99%"),
        ({"objective": "growth"}, "objective", "Write profit"),
        ({"format": 2}, "format", "Write 1"),
        ({"market": "Csh"}, "market", "Did you mean Cash"),
        ({"correlations": [("Motor", "Motor", 0.5)]}, "correlations.Motor.Motor", "itself"),
        ({"correlations": [("Motor", "Cash", 25)]}, "correlations.Motor.Cash", "25% or 0.25"),
        ({"correlations": [("Motor", "Cash")]}, "correlations.1", "two names and a number"),
    ],
)
def test_a_fault_names_its_address_and_a_way_out(keys, address, words):
    assert words in faults(**keys)[address]


def test_a_large_ratio_is_accepted_with_its_percent_sign():
    company = planner.Company(**simple(lines={"Quake": line(loss_cv="650%")}))
    assert company.lines["Quake"].loss_cv == 6.5


def test_impossible_correlations_name_the_lines_at_fault_and_no_other():
    lines = THREE | {"Innocent": line()}
    message = faults(lines=lines, correlations=[*IMPOSSIBLE, ("A", "Innocent", 0.3)])[
        "correlations"
    ]
    assert "among A, B and C" in message and "Innocent" not in message


def test_repair_gives_the_nearest_valid_matrix_and_shows_the_changes():
    company = planner.Company(
        **simple(lines=THREE, correlations=IMPOSSIBLE, repair_correlations=True)
    )
    # By symmetry the nearest has r, r, −r, and its determinant (1 + r)²(1 − 2r) is 0.
    expected = [[1, 0.5, 0.5], [0.5, 1, -0.5], [0.5, -0.5, 1]]
    assert company.correlations.to_numpy() == pytest.approx(np.array(expected), abs=1e-8)
    assert "B–C from -0.9 to -0.500" in company.warnings[0]
    assert planner.optimize(company).status == "optimal"


def test_repair_reproduces_highams_example():
    """Higham (2002), Computing the nearest correlation matrix: 0.7607 and 0.1573."""
    pairs = [("A", "B", 1), ("B", "C", 1)]
    company = planner.Company(**simple(lines=THREE, correlations=pairs, repair_correlations=True))
    assert list(company.correlations.loc["A"]) == pytest.approx([1, 0.7607, 0.1573], abs=5e-5)


def test_a_pair_stated_two_ways_names_both():
    (message,) = faults(lines=THREE, correlations=[("A", "B", 0.3), ("B", "A", 0.2)]).values()
    assert "correlations.B.A is 0.2, but correlations.A.B is 0.3" in message
    assert (
        "twice" in faults(lines=THREE, correlations=[("A", "B", 0.3), ("a", "b", 0.2)]).popitem()[1]
    )


def test_a_star_changes_every_line():
    company = planner.load(MODELS / "textbook", {"lines.*.expense_ratio": "31%"})
    assert [x.expense_ratio for x in company.lines.values()] == [0.31] * 3


def test_an_unknown_name_among_the_correlations_is_reported_once():
    pairs = [["Old", name, 0.1] for name in ("Motor", "Property", "Bonds")]
    with pytest.raises(planner.InputError, match="as do 2 more pairs") as caught:
        planner.load(MODELS / "textbook", {"correlations": pairs})
    assert len(caught.value.faults) == 1


def test_a_blank_that_may_be_meant_to_remove_a_key_is_warned_of():
    blank = {"set": {"limits.ruin_probability": None}}
    horizon = {"years": 2, "changes": {2: blank}}
    keys = {"stresses": {"Free": blank}, "horizon": horizon, "cost_of_capital": 0.1}
    company = planner.Company(**simple(**keys))
    said = [x.split(" gives no value for limits.ruin_probability") for x in company.warnings]
    assert {x[0] for x in said if x[1:]} == {"stresses.Free.set", "horizon.changes.2.set"}


@pytest.mark.parametrize(("most", "is_warned_of"), [("50%", True), (0, False)])
def test_treaties_overlap_only_if_both_can_be_placed(most, is_warned_of):
    quota = {"kind": "quota_share", "lines": ["Motor"], "commission": "25%", "max_share": most}
    layer = {"kind": "aggregate", "lines": ["Motor"], "retention": 80, "limit": 20, "price": 2}
    company = planner.Company(**simple(reinsurance={"Quota": quota, "Stop": layer}))
    assert any("recovered twice" in x for x in company.warnings) == is_warned_of
