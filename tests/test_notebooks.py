"""Each notebook runs in a real kernel, and its figures bear out what its text says."""

import os

import nbformat
import pytest
from nbclient import NotebookClient

from tests.commands import ROOT

FOLDER = ROOT / "notebooks"
LINES = """
firm = ["Commercial auto", "Other liability", "Workers compensation"]
auto, product = "Private auto", "Product liability"
"""
CLAIMS = {
    "business-mix": """
today = plan.today
growth = plan.lines.premium / today.lines.premium - 1
assert round(plan.expected_profit / today.expected_profit - 1, 2) == 0.11
assert abs(plan.risk["tvar"] / today.risk["tvar"] - 1) < 0.01
assert (plan.assets.weight - today.assets.weight).abs().max() > 0.05
assert plan.ledger.gain_confidence[growth.index].idxmin() == product
assert growth[firm].round(3).eq(0.25).all() and growth[auto] > 0 == growth[product]
assert ((flips.flips_at - flips.stated)[firm] > 0.07).all() and flips.distance_in_errors[auto] < 0.2
later = cautious.lines.premium / today.lines.premium - 1
assert later[firm].round(3).eq(0.25).all() and later[product] < 0
assert five_years.lines.premium[auto] < today.lines.premium[auto]
assert priced.lines.rate_change[auto] > 0.01 and challenges.prices.implied_elasticity[auto] > 3
""",
    "asset-allocation": """
today = plan.today.assets.weight
alone = frontier.weights[frontier.table.value == company.limits.tvar.coverage].iloc[0]
assert (worth.tvar / worth.tvar["today"]).between(0.99, 1.01).all()
more = worth.expected_profit["assets"] - worth.expected_profit["today"]
assert round(more / worth.expected_profit["today"], 2) == 0.01
assert 0 < worth.gain["assets"] < more / 2
assert alone.Treasuries < today.Treasuries and alone.Equities > today.Equities
assert worth.gain["both"] > 2 * (worth.gain["assets"] + worth.gain["lines"])
assert equities.Equities[-1] < today.Equities < equities.Equities[0]
assert (equities.Treasuries < today.Treasuries).all()
assert treasuries.Treasuries[1] > today.Treasuries
""",
    "target-setting": """
euler, errors_away = methods.table.euler, room.room / room.standard_error
assert (euler[list(company.lines)] < 0).mean() > 0.5
assert targets.investments["capital"] > plan.capital / 2
assert (targets.lines.capital > 0).all() and (targets.lines.target_combined_ratio > 1).all()
assert (need.loc[firm] < -0.09).all(axis=None) and errors_away[firm].between(1.3, 1.7).all()
assert (need.loc[auto] > 0).all() and errors_away[[auto, product]].abs().max() < 0.5
assert round(targets.company["raroc_at_target"], 2) == 0.18 and targets.investments["eva"] > 0
assert targets.lines.run_off.sum() > 0
assert any("would break limits.tvar" in warning for warning in targets.warnings)
""",
    "published-tables": """
assert agrees.all() and len(agrees) == 38
assert "cannot all hold" in refusal
assert list(audits.holds["relative"]) == [False] * 2
assert list(audits.holds["covariance"]) == [True] * 2
assert abs(ruin - 0.005) < 1e-9
""",
}


@pytest.mark.external
@pytest.mark.parametrize("name", sorted(file.stem for file in FOLDER.glob("*.ipynb")))
def test_a_notebook_runs_and_its_conclusion_holds(name):
    notebook = nbformat.read(FOLDER / f"{name}.ipynb", 4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "Clear its outputs."
    notebook.cells.append(nbformat.v4.new_code_cell(LINES + CLAIMS[name]))
    client = NotebookClient(notebook, timeout=300, resources={"metadata": {"path": FOLDER}})
    client.execute(env=os.environ | {"PYTHONPATH": str(ROOT)})
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
