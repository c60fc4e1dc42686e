"""How a plan's premiums, weights and shares ceded differ from today's."""

import pandas as pd

from planner.planning.plan import Plan

_SIZES = {"lines": "premium", "assets": "weight", "reinsurance": "share"}
LEAST_MOVE = 5e-4
"""The least that counts as a move, as a share of the whole. Less would be shown as 0.0%."""


def sizes(plan: Plan, part: str) -> pd.DataFrame:
    """The `today` (or NaN), `plan`, `change` and `growth` of lines, assets or reinsurance."""
    after = getattr(plan, part)[_SIZES[part]].astype(float)
    before = getattr(plan.today, part)[_SIZES[part]].astype(float) if plan.today else float("nan")
    frame = pd.DataFrame({"today": before, "plan": after, "change": after - before}, after.index)
    return frame.assign(growth=frame.change / frame.today.where(frame.today > 0))


def moves(plan: Plan, part: str) -> pd.DataFrame:
    """The rows of `sizes` that move, the largest move first."""
    frame = sizes(plan, part)
    scale = frame[["today", "plan"]].max(axis=1) if part == "lines" else 1
    moved = frame[frame.change.abs() > LEAST_MOVE * scale]
    # Moves that are equal but for rounding stay in the model's order.
    sizes_shown = moved.change.abs().map(lambda x: float(f"{x:.4g}"))
    return moved.loc[sizes_shown.sort_values(ascending=False, kind="stable").index]


def shares_moved(plan: Plan) -> dict[str, float]:
    """How much of the premium, the investments and the premium's cover moves, the most first."""
    premium = max(sizes(plan, "lines")[["today", "plan"]].sum().max(), 1e-300)
    ceded = 0.0
    if plan.today and len(plan.reinsurance):
        change = plan.reinsurance.ceded_premium - plan.today.reinsurance.ceded_premium
        ceded = change[moves(plan, "reinsurance").index].abs().sum()
    found = {
        "lines": moves(plan, "lines").change.abs().sum() / premium,
        "assets": moves(plan, "assets").change.abs().sum() / 2,
        "reinsurance": ceded / premium,
    }
    return dict(sorted(found.items(), key=lambda item: -item[1]))
