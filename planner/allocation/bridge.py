"""From the ledger's charges to an allocation, step by step."""

import numpy as np
import pandas as pd

from planner.allocation.firm import Firm
from planner.allocation.gradients import capital_per_unit, with_interest
from planner.arrays import Vector
from planner.planning.plan import workings_of

_TIE_COLUMNS = ["limit", "activity", "size", "gradient", "dual", "charge", "ledger_charge"]


def tie(firm: Firm) -> pd.DataFrame:
    """For each risk limit with a price, size × gradient × dual beside size × the ledger's term.

    The gradient is in capital per unit, with the unit's funds earning the transfer rate.
    """
    plan, activities, rows = firm.plan, firm.activities, []
    ledger = workings_of(plan).ledger
    if ledger is None:
        return pd.DataFrame(columns=_TIE_COLUMNS)
    for address, (dual, raw) in ledger.tangents.items():
        scale = -raw[activities.capital] if abs(raw[activities.capital]) > 1e-12 else 1.0
        gradient = ledger.steps @ with_interest(activities, raw, plan.transfer_rate or 0.0) / scale
        for name, term in ledger.terms[address][
            [x for x in plan.ledger.index if x in activities.index]
        ].items():
            i = activities.index[str(name)]
            size = firm.sizes.position[i] * activities.unit
            charges = size * gradient[i] * dual * scale + 0.0, 0.0 - size * term
            rows.append((address, name, size, gradient[i], dual * scale, *charges))
    return pd.DataFrame(rows, columns=_TIE_COLUMNS)


def bridge(firm: Firm, method: str, capital: Vector) -> dict[str, Vector] | None:
    """Columns by unit. From `priced_capital` on, the steps add up to `capital`.

    There is none where the limit allocated has no price, since the ledger then charges nothing.
    """
    activities, ledger = firm.activities, workings_of(firm.plan).ledger
    if ledger is None or firm.measure.address not in ledger.tangents or firm.from_mean:
        return None
    (dual, priced), held = ledger.tangents[firm.measure.address], firm.sizes.position
    transfer, free = ledger.transfer_rate or 0.0, firm.plan.company.risk_free
    rate = transfer if free is None else free
    by_unit = np.array([firm.entries(unit) for unit in firm.units], dtype=float)
    at_transfer, at_rate = (
        held * (ledger.steps @ capital_per_unit(activities, priced, r)) for r in (transfer, rate)
    )
    euler = firm.position * capital_per_unit(activities, firm.gradient, rate)
    steps = {
        "charge": dual * held * (ledger.steps @ with_interest(activities, priced, transfer)),
        "priced_capital": at_transfer,
        "risk_free_rate": at_rate - at_transfer,
        "own_gradient": euler - at_rate,
        **(_ONWARD[method](firm, euler, rate) if method in _ONWARD else {}),
    }
    columns = {name: by_unit @ step for name, step in steps.items()}
    reached = np.sum([step for name, step in columns.items() if name != "charge"], axis=0)
    return columns | {"other": capital - reached, "capital": capital}


def expected_credit(firm: Firm, rate: float) -> Vector:
    """The capital that each entry's expected result, with interest on its funds, stands in for."""
    activities = firm.activities
    per_gain = capital_per_unit(activities, firm.gradient, rate)[activities.cost]
    return np.asarray(firm.position * (firm.distribution.mean + rate * activities.funds) * per_gain)


def _to_myers_read(firm: Firm, euler: Vector, rate: float) -> dict[str, Vector]:
    """The assets' capital goes to the lines, in proportion to the funds and capital they bring."""
    activities = firm.activities
    is_asset = activities.mask(activities.assets)
    per_invested = capital_per_unit(activities, firm.gradient, rate) @ firm.sizes.mix
    taken = per_invested * (firm.position * activities.funds + euler) / (1 - per_invested)
    return {"assets_folded": np.where(is_asset, -euler, taken)}


def _to_covariance(firm: Firm, euler: Vector, rate: float) -> dict[str, Vector]:
    """Expected profit is added back, and the risk that is left is scaled to the total."""
    is_activity = firm.activities.mask(firm.activities.index)
    credit = expected_credit(firm, rate) * is_activity
    risk = euler * is_activity + credit
    scale = firm.total / risk.sum() if abs(risk.sum()) > 1e-12 else 1.0
    return {"expected_profit": credit, "rescaling": (scale - 1) * risk}


_ONWARD = {"myers_read": _to_myers_read, "covariance": _to_covariance}
