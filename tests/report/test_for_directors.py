"""The board pack as a director reads it: what comes first, and whether the figures add up."""

import re
from decimal import Decimal

import numpy as np
import pytest
from bs4 import BeautifulSoup

import planner
from planner.planning.workspace import Workspace
from planner.report.glossary import GLOSSARY
from planner.report.pack.page import page_text
from planner.studies.board import board_pack
from tests.commands import MODELS
from tests.companies import line, simple

QUICK = "lines,assets,statement,bridge,ledger,limits,risk"


def page_of(company):
    pack = board_pack(Workspace(company), sections=QUICK, workers=1)
    return pack.plan, BeautifulSoup(page_text(pack).partition("</main>")[0], "html.parser")


def figures_of(page, caption):
    """By row, the figures of a table as they are printed."""
    table = next(x for x in page.find_all("table") if x.caption.text.startswith(caption))
    heads = [x.text for x in table.thead.find_all("th")][1:]

    def number(text):
        return Decimal(x) if re.fullmatch(r"[-+\d.]+", x := re.sub("[,%]", "", text)) else 0

    return {
        row.th.text: dict(zip(heads, (number(x.text) for x in row.find_all("td")), strict=True))
        for row in table.tbody.find_all("tr")
    }


@pytest.mark.slow_after(1)
@pytest.mark.parametrize("seed", range(6))
def test_rounded_figures_add_up(seed):
    rng = np.random.default_rng(seed)
    lines = {
        f"L{k}": line(premium=x, max_premium=1.37 * x, loss_ratio=rng.uniform(0.55, 0.7))
        for k, x in enumerate(rng.uniform(5, 30, 9))
    }
    _, page = page_of(planner.Company(**simple(lines=lines, tax_rate=0.23)))
    premiums = figures_of(page, "Premium and result")
    total = premiums.pop("Total")
    for key in ("Today", "Plan", "Change", "Underwriting result"):
        assert sum(x[key] for x in premiums.values()) == total[key]
    assert all(x["Plan"] - x["Today"] == x["Change"] for x in [total, *premiums.values()])
    *steps, end = figures_of(page, "The change by cause").values()
    assert all(sum(x[key] for x in steps) == end[key] for key in end)
    assert {sum(x.values()) for x in figures_of(page, "Marginal profit ledger").values()} == {0}
    for book in ("Today", "Plan"):
        x = {name: row[book] for name, row in figures_of(page, "Income statement").items()}
        assert x["Gross premium"] - x["Claims"] - x["Expenses"] == x["Underwriting result"]
        assert x["Underwriting result"] + x["Investment income"] == x["Profit before tax"]
        assert x["Profit before tax"] - x["Tax"] == x["Profit after tax"]


@pytest.mark.slow
def test_an_asset_study_leads_with_its_ratios_and_its_assets():
    plan, page = page_of(planner.load(MODELS / "solvency-ii"))
    tiles = {x.dt.text: x.dd.text for x in page.select(".tiles div")}
    assert list(tiles.items())[:2] == [
        ("Solvency II ratio", f"{plan.solvency.ratio['solvency_ii']:.1%}"),
        ("Combined ratio", f"{plan.statement['combined_ratio']:.1%}"),
    ]
    assert tiles["Net PML, 1 in 100"] == f"{plan.pml.net_oep[100]:.1f}"
    assert [x["id"] for x in page.find_all("section")][:3] == ["decision", "assets", "lines"]
    explained = [x.text for x in page.select(".terms dt")]
    assert len(explained) == len({*explained}) and {*explained} <= GLOSSARY.keys()
    assert {"Combined ratio", "PML"} <= {x.text for x in page.select("#decision .terms dt")}


@pytest.mark.slow
def test_page_one_names_every_large_move_and_quotes_the_cautions():
    def asset(before, after):
        bounds = {"min_weight": after, "max_weight": after}
        return {"weight": before, "expected_return": 0.03, "volatility": 0.01, **bounds}

    assets = {f"Sold {k}": asset(0.2, 0) for k in range(4)}
    assets |= {f"Bought {k}": asset(0, 0.15) for k in range(4)} | {"Equities": asset(0.03, 0.16)}
    assets |= {f"Small {k}": asset(0.017, 0.024) for k in range(10)}
    lines = {"Motor": {**line(max_premium=150), "funds_coefficient": None}}
    plan, page = page_of(planner.Company(**simple(assets=assets, lines=lines)))
    cover = page.select_one("#decision").text
    assert "Equities from 3.0% to 16.0% and 10 more (at most 0.7 points each)" in cover
    assert plan.warnings[0] in cover
