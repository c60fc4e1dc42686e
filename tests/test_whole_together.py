"""Years, prices, caution, stresses and exports, with every kind of treaty and limit, and the page.

To try other companies, set PLANNER_TEST_SEEDS to a range such as 0:64.
"""

import os
from functools import cache
from itertools import combinations, product

import pytest
from scipy import stats

import planner
from planner.app.actions import Asked, PageActions
from planner.planning.plan import years_of
from planner.planning.workspace import Workspace
from planner.studies.striking import stresses_of, strike
from tests.app.test_actions import ask, by_command
from tests.together.checks import close
from tests.together.whole import QUOTED, STRESS, whole_company, written_out
from tests.years import checks

pytestmark = pytest.mark.slow
SEEDS = CHOSEN = (6, 9, 10, 17, 28, 31)
ON_THE_PAGE = (19, 10)
if "PLANNER_TEST_SEEDS" in os.environ:
    SEEDS = ON_THE_PAGE = range(*map(int, os.environ["PLANNER_TEST_SEEDS"].split(":")))


def having(part):
    return [seed for seed in SEEDS if part(whole_company(seed))]


@cache
def workspace_of(seed):
    return Workspace(planner.Company(**whole_company(seed)))


@cache
def plan_of(seed):
    return workspace_of(seed).plan()


def test_the_seeds_have_every_pair_of_features_and_every_kind_of_treaty_and_limit():
    for first, second in combinations(range(5), 2):
        assert {(x >> first & 1, x >> second & 1) for x in CHOSEN} == {*product((0, 1), repeat=2)}
    models = [whole_company(seed) for seed in CHOSEN]
    kinds = {"quota_share", "per_occurrence", "per_risk", "aggregate", "adverse_development"}
    assert {x["kind"] for model in models for x in model["reinsurance"].values()} == kinds
    limits = {"var", "tvar", "spectral", "pml", "rbc", "rating", "solvency_ii"}
    assert {key for model in models for key in model["limits"]} == limits


@pytest.mark.parametrize("seed", SEEDS)
def test_the_statements_and_the_ledgers_add_up(seed):
    checks.check_statements(plan := plan_of(seed))
    for year in years_of(plan):
        assert year.statement.other_losses == close(1)
        assert not year.ledger.empty
        assert abs(year.ledger.sum(axis=1)).max() < 1e-7
        rows = year.constraints  # a limit's price includes moving it under the stress
        holding = rows.index[rows.binding].str.removeprefix(f"stresses.{STRESS}.set.")
        priced = rows.index[rows.shadow_price != 0].str.removeprefix(f"stresses.{STRESS}.set.")
        assert {*priced} <= {*holding}
    assert plan.today.breaks or plan.objective >= plan.today.objective


@pytest.mark.parametrize("seed", having(lambda x: "horizon" in x))
def test_the_plan_typed_in_as_managements_gives_the_same_years(seed):
    checks.check_following_it(plan_of(seed))


@pytest.mark.parametrize("seed", having(lambda x: "quotes" in x["reinsurance"]["Tower"]))
def test_slices_keep_to_the_shares_of_their_quotes_in_every_year(seed):
    def shares(year):
        slices = year.reinsurance.share.filter(like="Tower")
        is_lower = slices.index.str.rpartition(" ").get_level_values(2).astype(float) < 70
        return slices[is_lower], slices[~is_lower]

    for first, second in map(shares, years_of(plan := plan_of(seed))):
        assert first.max() <= QUOTED["First"]["max_share"] + 1e-9
        assert second.min() >= QUOTED["Second"]["min_share"] - 1e-9
    for first, second in map(shares, years_of(planner.evaluate(plan.company, proposal=True))):
        assert first.tolist() == close([0.8] * len(first))
        assert second.tolist() == close([QUOTED["Second"]["proposed_share"]] * len(second))


@pytest.mark.parametrize("seed", having(lambda x: "elasticity" in x["lines"]["Plant"]))
def test_a_priced_line_sells_what_its_demand_curve_offers_and_it_does_not_decline(seed):
    for year in years_of(plan_of(seed)):
        line, market = year.lines.loc["Plant"], 1.03 ** (year.year - 1)
        assert line.rate_change <= 0.1 + 1e-9
        assert line.exposure == close(60 * (1 - 5 * line.rate_change) * (1 - line.declined_share))
        assert line.premium == close(line.exposure * market * (1 + line.rate_change))


@pytest.mark.parametrize("seed", having(lambda x: "gain_confidence" in x))
def test_caution_takes_its_standard_errors_off_the_gain(seed):
    caution, z = (plan := plan_of(seed)).caution, stats.norm.ppf(0.75)
    assert caution["cautious_gain"] == close(caution["gain"] - z * caution["standard_error"])
    assert plan.objective - plan.today.objective == close(caution["cautious_gain"])
    bold = caution["gain_without"] - z * caution["standard_error_without"]
    noise = 1e-3 * abs(plan.objective)  # the tolerance of the search
    assert bold - noise <= caution["cautious_gain"] <= caution["gain_without"] + noise


@pytest.mark.parametrize("seed", having(lambda x: x["stresses"][STRESS]["meet_limits"]))
def test_the_plan_held_through_the_stress_meets_the_limits_on_risk(seed):
    workspace, plan = workspace_of(seed), plan_of(seed)
    (stress,) = stresses_of(plan.company, workspace.problem(), None)
    *_, trial, decided = strike(workspace, plan, stress)
    held = trial.evaluate(decided)
    assert held.year == whole_company(seed)["stresses"][STRESS].get("year", 1)
    assert [x for x in years_of(held)[0].breaks if x.startswith("limits.")] == []


def test_a_shock_moves_no_pml_so_the_limit_has_one_row_which_binds():
    rows = plan_of(10).constraints.filter(like="pml", axis="index")
    assert rows.binding.to_dict() == {"limits.pml.max_loss": True}


@pytest.mark.parametrize("seed", SEEDS)
def test_capital_and_income_add_up_in_every_year(seed):
    for year in years_of(plan_of(seed)):
        found = planner.allocate(year, "euler")
        assert found.allocation.sum() + found.unallocated == close(found.total)
        assert found.total <= year.capital * (1 + 1e-6)
        targets = planner.targets(year)
        for key, whole in (("capital", year.capital), ("income", year.statement.profit_after_tax)):
            parts = [*targets.lines[key], *targets.other_risks[key], targets.investments[key]]
            assert sum(parts) + targets.corporate[key] == close(whole, 1e-6), key


@pytest.mark.parametrize("seed", having(lambda x: "table" in x["scenarios"]))
def test_a_long_export_of_amounts_gives_the_figures_of_the_table_of_ratios(seed, tmp_path):
    exported = planner.evaluate(planner.load(written_out(whole_company(seed), tmp_path)))
    for ours, theirs in zip(years_of(exported), years_of(plan_of(seed).today), strict=True):
        assert ours.risk == close(theirs.risk)
        assert ours.expected_profit == close(theirs.expected_profit)


@pytest.mark.parametrize("seed", ON_THE_PAGE)
@pytest.mark.parametrize("as_typed", [False, True])
def test_the_pages_locks_hold_in_the_plan_that_its_command_gives(seed, as_typed, tmp_path):
    stated = whole_company(seed)
    tower = "Tower.quotes.Second" if "quotes" in stated["reinsurance"]["Tower"] else "Tower"
    locks = {"lines.Home.premium": "90", f"reinsurance.{tower}.share": "95%"}
    if is_priced := "elasticity" in stated["lines"]["Plant"]:
        locks["lines.Plant.rate_change"] = "4%"
    edits = {"locks": locks, "as_typed": as_typed}
    actions = PageActions(written_out(stated, tmp_path))
    plan = by_command(next(actions.run(Asked(action="plan", reading=1, edits=edits)))["plan"])
    for year in plan["horizon"]["years"] if plan["horizon"] else [plan]:
        top = [x for name, x in year["reinsurance"].items() if name.startswith("Tower")][-1]
        assert top["share"] == close(0.95)
        assert year["lines"]["Plant"]["rate_change"] == close(0.04 if is_priced else 0)
    assert plan["lines"]["Home"]["premium"] == close(90)


@pytest.mark.parametrize("seed", ON_THE_PAGE[:1])
def test_every_tab_of_the_page_is_drawn(seed, tmp_path):
    actions = PageActions(written_out(whole_company(seed), tmp_path))
    for tab in set(ask(actions, "model")["tabs"]) - {"frontier"}:
        shown = ask(actions, "tab", name=tab, edits={"locks": {"lines.Home.premium": "90"}})
        assert "<h2>" in shown["html"], tab
        assert shown["html"].count('class="chart"') == len(shown["figures"]), tab
        assert "No targets are set" not in shown["html"]
