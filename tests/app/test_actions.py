"""What the live page is told, against the command line and against plans made directly."""

import asyncio
import base64
import threading
import time

import pytest
import yaml

import planner
from planner.app.actions import Asked, PageActions
from planner.app.jobs import faults_of, streamed
from planner.app.tabs import TABS
from planner.progress import report_progress
from tests.browser import assert_rounds_to
from tests.commands import MODELS, arguments_of, run_json
from tests.companies import line, simple

YEARS = {"horizon": {"years": 3}, "cost_of_capital": "10%"}


def ask(actions, action, **parts):
    lines = list(actions.run(Asked(action=action, reading=1, **parts)))
    costs = [x["cost"] for x in lines if "cost" in x]
    last = lines[-1 - len(costs)]
    return last.get(action, last) | ({"costs": costs} if costs else {})


def written(folder, **keys):
    lines = {
        "Motor": line(max_premium=150, loss_cv=0.1),
        "Fire": line(max_premium=400, loss_cv=0.3),
    }
    (file := folder / "model.yaml").write_text(yaml.safe_dump(simple(**{"lines": lines} | keys)))
    return file


def by_command(figures):
    return run_json(*arguments_of(figures["command"]))


def own(figures, address):
    return figures["sizes"][address]["shown"][1]


def test_a_lock_is_the_plan_with_both_bounds_there_and_costs_the_difference(model):
    figures = ask(PageActions(model), "plan", edits={"locks": {"lines.Motor.premium": "120"}})
    company = planner.load(model)
    bounds = {"lines.Motor.min_premium": 120, "lines.Motor.max_premium": 120}
    held, free = planner.optimize(company.with_changes(bounds)), planner.optimize(company)
    profits = next(row[1:] for row in figures["rows"] if row[0] == "Expected profit")
    for shown, plan in zip(profits, (free.today, held, free), strict=True):
        assert_rounds_to(shown, plan.expected_profit)
    cost = free.expected_profit - held.expected_profit
    assert figures["costs"] == [f"The lock on Motor premium costs {cost:.2f} of profit."]
    assert by_command(figures)["expected_profit"] == pytest.approx(held.expected_profit, rel=1e-12)


def test_a_plan_as_typed_keeps_the_rest_at_todays_and_names_what_it_breaks(model):
    edits = {"locks": {"lines.Property.premium": "400"}, "as_typed": True}
    figures = ask(PageActions(model), "plan", edits=edits)
    premiums = {name: x["premium"] for name, x in by_command(figures)["lines"].items()}
    today = {name: x.premium for name, x in planner.load(model).lines.items()}
    assert premiums == pytest.approx(today | {"Property": 400})
    assert not figures["is_within_limits"] and "ruin probability" in figures["breaks"][0]


@pytest.mark.parametrize("as_typed", [False, True])
def test_a_lock_holds_from_its_year_on(tmp_path, as_typed):
    edits = {"locks": {"lines.Fire.premium in year 2": "80"}, "as_typed": as_typed}
    figures = ask(PageActions(written(tmp_path, **YEARS)), "plan", edits=edits)
    shown = [own(figures, f"lines.Fire.premium{x}") for x in ("", " in year 2", " in year 3")]
    assert [float(x) == 80 for x in shown] == [False, True, True]
    assert by_command(figures)["status"] == ("evaluated" if as_typed else "optimal")


@pytest.mark.parametrize("more", [{}, YEARS])
def test_a_price_as_typed_sells_what_the_demand_curve_offers(tmp_path, more):
    priced = line(elasticity=4, demand_curve="linear", max_rate_change="20%")
    actions = PageActions(written(tmp_path, lines={"Motor": priced}, **more))
    edits = {"locks": {"lines.Motor.rate_change": "5%"}, "as_typed": True}
    shown = own(ask(actions, "plan", edits=edits), "lines.Motor.premium")
    assert_rounds_to(shown, 100 * (1 - 4 * 0.05) * 1.05)


@pytest.mark.parametrize(("today", "locked"), [(0, 30), (0, 0), (50, 30), (50, 0)])
def test_a_lock_opens_or_closes_an_optional_line_and_pays_for_it(tmp_path, today, locked):
    costs = {"entry_cost": 2, "exit_cost": 3, "fixed_expenses": 1, "optional": True}
    poor = line(premium=today, min_premium=10, max_premium=90, loss_ratio=0.9, **costs)
    actions = PageActions(written(tmp_path, lines={"Motor": line(max_premium=100), "New": poor}))
    locks = {"lines.Motor.premium": "100", "lines.New.premium": str(locked)}
    optimised, typed = (
        by_command(ask(actions, "plan", edits={"locks": locks, "as_typed": x}))
        for x in (False, True)
    )
    standing = {(0, 30): 1 + 2, (0, 0): 0, (50, 30): 1, (50, 0): 3}[today, locked]
    result = locked * (1 - 0.9 - poor["expense_ratio"]) - standing
    for plan in (optimised, typed):
        assert plan["lines"]["New"]["underwriting_result"] == pytest.approx(result)


@pytest.mark.slow
def test_a_quote_can_be_locked_but_not_beside_a_rival_programme():
    actions = PageActions(MODELS / "coastal")
    changes, top = {"scenarios.count": "20000"}, "reinsurance.Cat layer.quotes.Top.share"
    for as_typed in (False, True):
        edits = {"changes": changes, "locks": {top: "80%"}, "as_typed": as_typed}
        treaties = by_command(ask(actions, "plan", edits=edits))["reinsurance"]
        shares = [treaties[f"Cat layer 50 xs {x}"]["share"] for x in (200, 250, 300)]
        assert shares == pytest.approx([0.8] * 3)
        assert treaties["Cat layer 50 xs 100"]["share"] != pytest.approx(0.8)
    locks = {top: "80%", "reinsurance.Property quota share.share": "20%"}
    with pytest.raises(planner.InputError, match="only one of Excess of loss and Proportional"):
        ask(actions, "plan", edits={"locks": locks})


@pytest.mark.parametrize("when", ["", " in year 2"])
def test_each_cure_gives_a_plan(tmp_path, when):
    actions = PageActions(written(tmp_path, **YEARS))
    edits = {"changes": {}, "locks": {f"lines.Fire.premium{when}": "390"}}
    refused = ask(actions, "plan", edits=edits)
    assert "the lock on Fire premium" in refused["no_plan"]["message"]
    assert refused["headings"][1] == "Your plan: none, so the nearest"
    assert {x["part"] for x in refused["no_plan"]["cures"]} == {"changes", "locks"}
    for cure in refused["no_plan"]["cures"]:
        part = edits[cure["part"]] | {cure["address"]: cure["text"]}
        cured = edits | {cure["part"]: {key: x for key, x in part.items() if x}}
        assert ask(actions, "plan", edits=cured)["no_plan"] is None, cure


@pytest.mark.parametrize(
    ("part", "address", "text"),
    [
        ("changes", "lines.Fire.loss_ratio", "68"),
        ("changes", "horizon.changes.2.set.lines.Fire.loss_ratio", "high"),
        ("changes", "capital", "[1"),
        ("locks", "lines.Fire.premium", "-5"),
        ("locks", "lines.Gone.premium", "5"),
    ],
)
def test_a_bad_value_is_laid_to_its_cell(tmp_path, part, address, text):
    with pytest.raises(planner.InputError) as caught:
        ask(PageActions(written(tmp_path, **YEARS)), "plan", edits={part: {address: text}})
    assert address in faults_of(caught.value)[0]["addresses"]


@pytest.mark.parametrize(
    "address",
    [
        *("scenarios", "scenarios.file", "lines", "correlations", "proposal", "lines.Fire"),
        *("horizon.changes.2.set.scenarios.file", "horizon.changes.2.set.lines", "horizon"),
    ],
)
@pytest.mark.parametrize("text", ["other.csv", "{file: other.csv}"])
def test_the_page_cannot_name_a_file(tmp_path, address, text):
    actions = PageActions(written(tmp_path, **YEARS))
    with pytest.raises(planner.InputError, match="cannot take this on the page"):
        ask(actions, "plan", edits={"changes": {address: text}})


def test_the_page_opens_only_examples_and_only_where_no_model_was_given(model):
    assert ask(PageActions(None), "model", name="textbook")["tabs"]
    with pytest.raises(planner.InputError, match="no example"):
        ask(PageActions(None), "model", name=str(model.parent))
    assert ask(PageActions(model), "model", name="cummins")["file"] == str(model)


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("name", ["textbook", "cummins", "export"])
def test_every_tab_shows_sections_whose_charts_are_all_sent(name):
    actions = PageActions(MODELS / name)
    for as_typed in (False, True):
        for tab in ask(actions, "model")["tabs"]:
            if tab != "frontier" or name == "textbook":
                shown = ask(actions, "tab", name=tab, edits={"as_typed": as_typed})
                assert "<h2>" in shown["html"] and tab in TABS
                assert shown["html"].count('class="chart"') == len(shown["figures"])


def test_the_stresses_of_a_typed_plan_hold_that_plan(tmp_path):
    actions = PageActions(
        written(tmp_path, stresses={"Worse": {"add": {"lines.*.loss_ratio": "5%"}}})
    )
    edits = {"locks": {"lines.Fire.premium": "40"}, "as_typed": True}
    profit = by_command(ask(actions, "plan", edits=edits))["expected_profit"]
    html = ask(actions, "tab", name="stresses", edits=edits)["html"]
    assert f">{profit - 0.05 * (100 + 40):.1f}</td>" in html


def test_versions_outlast_the_server_and_never_touch_the_model(model):
    before, edits = model.read_bytes(), {"changes": {"capital": "120"}}
    list(PageActions(model).run(Asked(action="save", name="A", note="é", edits=edits, reading=1)))
    again = PageActions(model)
    with pytest.raises(planner.InputError, match="named A already"):
        ask(again, "save", name="A")
    ((saved,),) = (x["versions"] for x in again.run(Asked(action="versions", reading=1)))
    assert (saved["name"], saved["note"], saved["edits"]["changes"]) == ("A", "é", edits["changes"])
    assert ask(again, "delete", name="A") == {"versions": []}
    assert model.read_bytes() == before


def test_versions_that_cannot_be_read_are_not_written_over(model):
    (file := model.with_name("model.versions.json")).write_text("{broken")
    with pytest.raises(planner.InputError, match="left as it is"):
        ask(PageActions(model), "save", name="A")
    assert file.read_text() == "{broken"


def test_a_downloaded_model_gives_the_same_plan_from_another_folder(tmp_path):
    actions = PageActions(MODELS / "export")
    edits = {"changes": {"capital": "110"}, "locks": {"lines.Motor.premium": "160"}}
    sent = ask(actions, "download", name="model", edits=edits)
    (file := tmp_path / f"version{sent['suffix']}").write_bytes(base64.b64decode(sent["content"]))
    expected = by_command(ask(actions, "plan", edits=edits))
    assert run_json("plan", file)["lines"] == expected["lines"]


def test_a_change_on_disk_is_noticed_and_read_only_when_asked(model):
    actions = PageActions(model)
    before = ask(actions, "plan")["rows"]
    assert list(actions.run(Asked(action="changed", reading=1))) == [{"changed": False}]
    model.write_text(model.read_text("utf-8") + "tax_rate: 30%\n", "utf-8")
    assert list(actions.run(Asked(action="changed", reading=1))) == [{"changed": True}]
    assert ask(actions, "plan")["rows"] == before
    assert ask(actions, "model", read_again=True)["reading"] == 2
    with pytest.raises(planner.InputError, match="Reload this page"):
        ask(actions, "plan")


def test_work_stops_when_the_page_stops_listening():
    stopped = threading.Event()

    def endless():
        try:
            while True:
                report_progress("Working")
                time.sleep(0.01)
        finally:
            stopped.set()

    async def listen():
        lines = streamed(endless)
        assert await anext(lines) == '{"progress": "Working"}\n'
        await lines.aclose()

    asyncio.run(listen())
    assert stopped.wait(30)


@pytest.mark.slow
def test_the_pack_of_a_version_names_its_locks_and_takes_none_for_a_limit(tmp_path):
    actions = PageActions(written(tmp_path))
    edits = {"locks": {"lines.Motor.premium": "160"}}
    figures = ask(actions, "plan", edits=edits)
    assert not [x for x in figures["warnings"] if "Today's book breaks" in x]
    sent = ask(actions, "download", name="pack", edits=edits)["content"]
    cover = base64.b64decode(sent).decode().partition("<main>")[2].partition("</section>")[0]
    assert figures["costs"][0] in cover and "breaks the limit on Motor maximum premium" in cover
    assert "within its limits" not in cover and "book breaks" not in cover
    assert "within every limit" not in cover


def test_a_typed_plan_that_buys_two_programmes_is_not_passed(tmp_path):
    def treaty(name, share):
        terms = {"kind": "quota_share", "lines": name, "commission": 0.3}
        return terms | {"programme": f"For {name}", "share": share}

    actions = PageActions(
        written(tmp_path, reinsurance={"A": treaty("Motor", 0.2), "B": treaty("Fire", 0)})
    )
    for share, is_passed in (("0%", True), ("30%", False)):
        edits = {"locks": {"reinsurance.B.share": share}, "as_typed": True}
        assert ask(actions, "plan", edits=edits)["is_within_limits"] == is_passed


def test_a_later_years_cell_takes_the_place_of_what_the_file_adds(tmp_path):
    horizon = {"years": 3, "changes": {2: {"add": {"lines.Fire.loss_ratio": "2%"}}}}
    actions = PageActions(written(tmp_path, **YEARS | {"horizon": horizon}))
    second, third = (f"horizon.changes.{k}.set.lines.Fire.loss_ratio" for k in (2, 3))
    assert ask(actions, "plan", edits={"changes": {second: "71%"}})["in_force"][third] == "71%"
