"""Changing each stated key in turn, to see whether anything answers to it."""

import dataclasses
import re
from fnmatch import fnmatch
from functools import cached_property

import numpy as np
import pandas as pd

import planner
from tests.together.mixes import FEATURES, SEGMENTS

_WORDS = {
    "objective": FEATURES["objective"],
    "basis": FEATURES["basis"],
    "risk_model": ("normal", "scenarios"),
    "market": ("Bonds",),
    "copula": ("gaussian",),
    "cost_of_capital": (0.1,),
    "segment": SEGMENTS,
    "asset_class": ("property",),
    "foreign_currency": (None,),
    "distribution": ("normal", "lognormal", "gamma"),
    "reserve_distribution": ("gamma",),
    "programme": ("Old", "Rival"),
    "kind": ("aggregate", "per_occurrence"),
}


def keys_in(stated, under=""):
    for key, value in stated.items():
        if isinstance(value, dict):
            yield from keys_in(value, f"{under}{key}.")
        elif key == "correlations":
            yield from ((f"correlations.{a}.{b}", x) for a, b, x in value)
        else:
            yield under + key, value


def other_values(address, value, stated):
    """Changes to try, each as the addresses that it sets."""
    key = address.rpartition(".")[2]
    if key in ("weight", "proposed_weight"):
        other = "Cash" if ".Cash." not in address else "Bonds"
        return [
            {address: value + 0.05, f"assets.{other}.{key}": stated["assets"][other][key] - 0.05}
        ]
    if key in ("rules", "filed_rules"):
        values = [2024]
    elif isinstance(value, bool):
        values = [not value]
    elif isinstance(value, str):
        values = [word for word in _WORDS[key] if word != value]
    elif isinstance(value, pd.DataFrame):
        values = [value.assign(Home=value.Home * 1.1)]
    elif isinstance(value, list) and isinstance(value[0], str):
        values = [None] if key in ("requires", "net_of") else [value[1:] or ["Motor"], ["Home"]]
    elif isinstance(value, list):
        values = [value[::-1]]
    elif key in ("count", "seed", "folds", "max_lines", "reinstatements", "credit_step"):
        values = [value + 1, value - 1]
    else:
        values = [0.9 * value, 0.3 * value, 3 * value] if value else [0.01]
    return [{address: each} for each in values]


def named_as_idle(company, address):
    """The opening words of the warning that says that this key has no effect."""
    for warning in company.warnings:
        if found := re.fullmatch(r"(.*?), (.*) ha(?:s|ve) no effect\.", warning):
            named = re.split(", | and ", found[2])
            if any(fnmatch(address, x) or address.startswith(f"{x}.") for x in named):
                return found[1]
    return None


class Reports:
    """All that is reported of a company, from the quickest to the slowest."""

    def __init__(self, company):
        self.company, self._known = company, {}

    def differ(self, other, with_plan=True):
        stages = ["today", "proposal", "proposal's targets", *(["plan", "targets"] * with_plan)]
        return any(not _same(self._figures(x), other._figures(x)) for x in stages)

    @cached_property
    def proposal(self):
        return planner.evaluate(self.company, proposal=True)

    @cached_property
    def plan(self):
        return planner.optimize(self.company)

    def _figures(self, stage):
        if stage not in self._known:
            try:
                result = {
                    "today": lambda: planner.evaluate(self.company),
                    "proposal": lambda: self.proposal,
                    "proposal's targets": lambda: planner.targets(self.proposal),
                    "plan": lambda: self.plan,
                    "targets": lambda: planner.targets(self.plan),
                }[stage]()
            except (planner.InfeasibleError, planner.UnboundedError, planner.InputError) as error:
                result = type(error).__name__
            self._known[stage] = list(_flat(result))
        return self._known[stage]


def _flat(result):
    """Without warnings, or anything that only repeats what was stated."""
    if dataclasses.is_dataclass(result):
        for field in dataclasses.fields(result):
            value = getattr(result, field.name)
            skipped = field.name in ("warnings", "notes", "plan", "today", "_workings", "_notes")
            if not (skipped or isinstance(value, planner.Company)):
                yield from _flat(value)
    elif isinstance(result, pd.DataFrame | pd.Series):
        yield from result.drop(columns=["limit", "stated"], errors="ignore").to_numpy().flat
    elif isinstance(result, tuple) and all(isinstance(x, planner.Plan) for x in result):
        yield from (figure for year in result for figure in _flat(year))
    elif isinstance(result, dict):
        yield from result.values()
    else:
        yield result


def _same(ours, theirs):
    return len(ours) == len(theirs) and all(
        np.isclose(a, b, rtol=1e-8, atol=1e-9, equal_nan=True)
        if isinstance(a, float) and isinstance(b, float)
        else a == b
        for a, b in zip(ours, theirs, strict=True)
    )


def is_slack(address, plan):
    """Whether the key acts only where a plan runs up against it, and this plan does not."""
    match address.rpartition(".")[2]:
        case "capital_raising_cost":
            return not plan.injection
        case "asset_class":  # outside the standard formula it acts only in the usual stresses
            return plan.company.limits.solvency_ii is None
        case "max_gap":
            return len(plan.choices) > 0
        case "confidence":
            imposed = plan.sampling.limits.imposed
            return (imposed == plan.constraints.limit[imposed.index]).all()
        case "requires":
            return plan.lines.premium["Motor"] > 0
    return False


def has_effect(reports, changes, with_plan=True):
    """None where every change is refused."""
    outcomes = []
    for change in changes:
        try:
            changed = reports.company.with_changes(change)
        except planner.InputError:
            continue
        if reports.differ(Reports(changed), with_plan):
            return True
        outcomes.append(False)
    return False if outcomes else None
