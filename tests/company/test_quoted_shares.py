"""A quote's own bounds and proposed share, which hold for the slices in it."""

import pytest

import planner
from tests.commands import ROOT

TOP = "reinsurance.Tower.quotes.Top"


@pytest.fixture(scope="module")
def company():
    return planner.load(ROOT / "tests/released/format-1/quotes/model.yaml")


def test_the_slices_of_a_quote_keep_its_bounds_and_take_its_proposed_share(company):
    shares = planner.optimize(company).reinsurance.share.to_numpy()
    assert shares[0] <= 0.4 + 1e-9 and shares[3:].min() >= 0.6 - 1e-9
    proposed = planner.evaluate(company, proposal=True).reinsurance.share
    assert proposed.tolist() == pytest.approx([0, 0.9, 0.9, 0.75, 0.75, 0.75])


@pytest.mark.slow
def test_todays_programme_and_none_are_free_of_a_quotes_bounds(company):
    shares = planner.programmes(company, workers=1).shares
    assert shares.iloc[1].tolist() == pytest.approx([0, 0.9, 0.9, 0, 0, 0])
    assert shares.iloc[-1].tolist() == pytest.approx([0] * 6)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"reinsurance.Tower.max_share": 0.5}, "minimum above its maximum"),
        ({f"{TOP}.retention": 400}, "covers no slice"),
    ],
)
def test_a_bound_that_cannot_act_is_refused(company, changes, cause):
    with pytest.raises(planner.InputError, match=rf"{TOP}\.min_share .*{cause}"):
        company.with_changes(changes)
