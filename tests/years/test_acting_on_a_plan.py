"""A plan's figures can be stated in a model, and stresses are shown beside their own year."""

import pytest

import planner
from planner.report.sections.limits import limits_section
from planner.report.sections.remedies import new_plans_table
from tests.years.models import TWO_TAILS


def with_quota_share(**terms):
    treaty = {"kind": "quota_share", "lines": "Short", "commission": 0.45} | terms
    return planner.Company(**TWO_TAILS | {"reinsurance": {"Share": treaty}})


@pytest.mark.parametrize("most", [0.3, 0.7, 1.0])
def test_a_share_at_its_bound_is_exactly_the_bound(most):
    plan = planner.optimize(with_quota_share(max_share=most))
    assert [year.reinsurance.share["Share"] for year in plan.horizon.years] == [most] * 5


def test_a_ratio_that_rounding_takes_past_the_end_of_its_range_is_at_the_end():
    assert (
        planner.evaluate(
            with_quota_share(share=1.0000000000000002).with_changes({"assets.Cash.weight": 1})
        ).reinsurance.share["Share"]
        == 1
    )
    with pytest.raises(planner.InputError, match="share"):
        with_quota_share(share=1.000001)


def test_a_new_plan_is_shown_beside_the_unstressed_plan_of_its_own_year():
    worse = {"add": {"lines.Long.loss_ratio": 0.1}}
    stresses = {"Late": worse | {"year": 3}, "Now": worse}
    result = planner.stress(planner.Company(**TWO_TAILS, stresses=stresses), workers=1)
    shown = new_plans_table(result)
    headings = [column.label for column in shown.columns[1:]]
    assert headings == ["Unstressed", "Now", "Unstressed, year 3", "Late"]
    rows = {row[0].value: [cell.value for cell in row[1:]] for row in shown.rows}
    assert rows["Year"] == [1, 1, 3, 3]
    assert rows["Long"][2] == result.plan.horizon.years[2].lines.premium["Long"]


def test_a_limit_that_today_s_book_meets_now_and_breaks_later_is_not_called_broken_today():
    changes = {
        "assets.Cash.weight": 1,
        "lines.Long.market_rate_changes": [0.2, 0.2],
        "limits": {"premium_to_capital": 2.3},  # today's premium runs 200, 220, 244 on 100
    }
    plan = planner.optimize(planner.Company(**TWO_TAILS).with_changes(changes))
    rows = {row[0].brief: row[-1].value for row in limits_section(plan).tables[0].rows}
    assert rows["limits.premium_to_capital"] == "Broken by today's book in year 3"
