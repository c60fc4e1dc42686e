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
assert round(plan.expected_profit / today.expected_profit - 1, 2) == 0.06
assert abs(plan.risk["tvar"] / today.risk["tvar"] - 1) < 0.01
assert (plan.assets.weight - today.assets.weight).abs().max() > 0.05
assert (plan.ledger.loc[growth.index].idxmin(axis=1) == "cost_of_change").all()
assert growth[firm].between(0.135, 0.165).all()
assert growth[[auto, product]].between(0.045, 0.065).all()
assert (flips.advice == "raise").all() and ((flips.flips_at - flips.stated)[firm] > 0.09).all()
assert ((cautious.lines.premium / today.lines.premium - 1) / growth)[firm].between(0.01, 0.5).all()
assert flips.distance_in_errors[[auto, product]].round(1).tolist() == [1.0, 0.2]
caps = [line.max_premium for line in company.lines.values()]
assert (five_years.horizon.years[2].lines.premium / caps).between(0.999, 1.001).all()
assert priced.lines.rate_change[auto] > 0.01 and challenges.prices.implied_elasticity[auto] > 3
""",
    "asset-allocation": """
today, least = plan.today.assets.weight, company.assets["Treasuries"].min_weight
alone = frontier.weights[frontier.table.value == company.limits.tvar.coverage].iloc[0]
assert (worth.tvar / worth.tvar["today"]).between(0.99, 1.01).all()
assert 0 < worth.gain["assets"] < 0.02 * worth.expected_profit["today"]
assert abs(alone.Treasuries - least) < 1e-6 < today.Treasuries - least
assert alone.Equities > today.Equities
assert worth.gain["both"] > 1.5 * (worth.gain["assets"] + worth.gain["lines"])
assert equities.Equities[-1] < today.Equities < equities.Equities[0]
assert (equities.Treasuries < today.Treasuries).all()
assert treasuries.Treasuries[2] > today.Treasuries
""",
    "target-setting": """
euler, errors_away = methods.table.euler, room.room / room.standard_error
assert (euler[list(company.lines)] < 0).mean() > 0.5
assert targets.investments["capital"] > plan.capital / 2
assert (targets.lines.capital > 0).all() and (targets.lines.target_combined_ratio > 1).all()
assert (need.loc[firm] < -0.1).all(axis=None) and (errors_away[firm].round() == 2).all()
assert (need < 0).all(axis=None) and errors_away[[auto, product]].between(0, 1).all()
assert round(targets.company["raroc_at_target"], 2) == 0.15 and targets.investments["eva"] > 0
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
