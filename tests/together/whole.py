"""The companies with every kind of treaty, given years, prices, caution, stresses and an export."""

from itertools import product

import numpy as np
import pandas as pd
import yaml

from tests.together.treaties import treaty_company

STRESS = "Bad year"
ERRORS = {"Home": 0.03, "Plant": 0.04, "Motor": 0.02}
QUOTED = {"First": {"max_share": 0.85}, "Second": {"min_share": 0.45, "proposed_share": 0.6}}
_COUNT = 1500
_MEASURES = {
    "var": {"level": 0.97, "coverage": 1.8},
    "spectral": {"tvar_levels": [0.8, 0.97], "tvar_weights": [0.3, 0.7], "coverage": 1.5},
}


def whole_company(seed):
    """The first five bits of the seed's number give it a horizon, a price, caution and so on."""
    stated = treaty_company(seed)
    has_years, has_price, is_cautious, is_stressed, has_table = (seed >> k & 1 for k in range(5))
    lines, tower = stated["lines"], stated["reinsurance"]["Tower"]
    stated |= {"capital": 170, "tax_rate": 0.2, "risk_model": "scenarios"}
    stated["scenarios"]["count"] = _COUNT
    stated["other_risks"] = {"Operational": {"expected_loss": 1, "standard_deviation": 3}}
    measure = list(_MEASURES)[seed // 3 % 2]
    stated["limits"][measure] = _MEASURES[measure]
    lines["Motor"]["reserve_development"] = 0.015
    for label, quote in tower.get("quotes", {}).items():
        quote |= QUOTED[label]
    shock = {"shocks": {"Shares": -0.3}, "add": {"lines.Motor.loss_ratio": 0.04}}
    stated["stresses"] = {STRESS: shock | {"meet_limits": bool(is_stressed)}}
    if has_years:
        stated["horizon"] = {"years": 2}
        if stated["objective"] == "profit":
            stated["horizon"]["dividend_share"] = 0.8
        stated["stresses"][STRESS]["year"] = 1 + seed // 5 % 2
        for line in lines.values():
            line |= {"market_rate_changes": [0.03], "loss_trends": [0.02]}
    if has_price:
        lines["Plant"] |= {"elasticity": 5, "max_rate_change": 0.1, "adverse_selection": 0.1}
    if is_cautious:
        stated["gain_confidence"] = 0.75
        stated["estimates"] = {
            f"lines.{name}.loss_ratio": {"standard_error": x} for name, x in ERRORS.items()
        }
    if has_table:
        _move_to_a_table(stated, np.random.default_rng([seed, 20]))
    return stated


def _move_to_a_table(stated, rng):
    def around(mean, cv):
        draws = rng.lognormal(0, cv, _COUNT)
        return mean * draws / draws.mean()

    lines, shares = stated["lines"], stated["assets"]["Shares"]
    columns = {n: around(x.pop("loss_ratio"), x.pop("loss_cv")) for n, x in lines.items()}
    motor = lines["Motor"]
    columns["Motor reserves"] = around(1 + motor.pop("reserve_development"), motor["reserve_cv"])
    columns["Shares"] = around(1 + shares.pop("expected_return"), shares.pop("volatility")) - 1
    columns["Operational"] = around(1, 1)
    stated["other_risks"]["Operational"] = {}
    stated["scenarios"] = {"table": pd.DataFrame(columns), "seed": stated["scenarios"]["seed"]}


def written_out(stated, folder):
    """The model as a file. Its table is a long export, in thousands, one risk after another."""
    if (table := stated["scenarios"].get("table")) is not None:
        money = table * 1000
        for name, line in stated["lines"].items():
            money[name] *= line["premium"]
        reserves = stated["lines"]["Motor"]["reserves"]
        money["Motor reserves"] = 1000 * reserves * (table["Motor reserves"] - 1)
        money["Shares"] = table["Shares"]
        cells = product(money.columns, money.index)
        rows = [(1 + year, name, money.at[year, name]) for name, year in cells]
        pd.DataFrame(rows, columns=["Trial", "Output", "Result"]).to_csv(
            folder / "export.csv", index=False
        )
        source = {"file": "export.csv", "columns": {"risk": "Output", "value": "Result"}}
        units = {"table": source | {"scale": 0.001}, "losses": "amounts", "reserves": "movements"}
        stated = stated | {"scenarios": stated["scenarios"] | units}
    (file := folder / "model.yaml").write_text(yaml.safe_dump(stated, sort_keys=False), "utf-8")
    return file
