"""A company with changes, whose opening balance sheet is still the one that was filed."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import reduce

from planner.company.addresses import set_value
from planner.company.company import Company, keys_of, keys_today, stated_of
from planner.company.filed_catastrophes import unstated_charges
from planner.company.keys.limits import Limits
from planner.company.stated import section
from planner.company.tables.data import as_data
from planner.errors import Path
from planner.insurer.book import position_today
from planner.risk.limits.catastrophe import MovingCharge
from planner.risk.limits.rbc import filings, requirements
from planner.risk.simulation.draws import Draws

_OF_A_FILING = re.compile(r"limits\.\w+\.(filed|anchor|adjustments)", re.IGNORECASE)
_OF_RESERVES = re.compile(r"lines\..+\.reserves", re.IGNORECASE)
_OF_THE_TABLE = re.compile(r"scenarios(\.(file|table))?", re.IGNORECASE)


def varied(company: Company, changes: Mapping[str, object], earlier: Draws) -> Company:
    """The company with changes. Anchors are held, and any more or less capital is invested.

    Found again after a change, an anchor would take that change out of the requirement. So would
    the PML from which a charge moves. `earlier` are the draws of a like company.
    """
    draws = Draws.of(company, earlier)
    held = {} if "catastrophes" in changes else _starts(company, draws)
    held |= {} if any(map(_OF_A_FILING.match, changes)) else _anchors(draws)
    changed = company.with_changes({**held, **movements_held(company, changes), **changes})
    opening, more = keys_of(company).opening_investments, changed.capital - company.capital
    if not more or opening is None or keys_of(changed).opening_investments != opening:
        return changed
    return changed.with_changes({"opening_investments": max(opening + more, 0.0)})


def movements_held(company: Company, changes: Mapping[str, object]) -> dict[str, object]:
    """The change that keeps a table's reserve movements in proportion to reserves that change.

    Read again, the same movements in money would be a smaller share of larger reserves.
    """
    if keys_of(company).scenarios.reserves != "movements":
        return {}
    if not any(map(_OF_RESERVES.fullmatch, changes)) or any(map(_OF_THE_TABLE.fullmatch, changes)):
        return {}
    written = section(stated_of(company), "scenarios")
    reserves = {name: line.reserves for name, line in keys_today(company).lines.items()}
    tables = {x: as_data(("scenarios", x), written[x]) for x in {"file", "table"} & written.keys()}
    return {
        f"scenarios.{key}": replace(data, reserves=reserves)
        for key, data in tables.items()
        if not data.reserves
    }


def held_as_filed(company: Company, draws: Draws) -> Company:
    """The company with its anchors stated as constants, so that no change can move them."""
    held = _starts(company, draws) | _anchors(draws)
    return company.with_changes(held) if held else company


def _starts(company: Company, draws: Draws) -> dict[str, object]:
    """The changes that state the PML from which each catastrophe charge moves."""
    limits = {"limits": stated_of(company).get("limits")} if keys_of(company).catastrophes else {}
    changes: dict[str, object] = {}
    for path, period in _unstated_pmls(company).items():
        set_value(limits, path, {"return_period": period})
        changes = limits
    for limit in requirements(draws) if limits else ():
        for charge in (x for _, x in limit.charge.walk() if isinstance(x, MovingCharge)):
            pml = charge.pml.stated.model_dump(exclude_defaults=True)
            set_value(limits, charge.path, pml | {"today": charge.start * company.capital})
            owner = reduce(section, charge.path[:-1], limits)
            if charge.path[-1] == "pml" and owner.keys() <= {"pml"}:  # an Rcat that is only filed
                owner["amount"] = charge.value(position_today(draws.activities)) * company.capital
            elif charge.path[-1] == "pml":
                owner.setdefault("amount", 0)
            changes = limits
    return changes


def _unstated_pmls(company: Company) -> dict[Path, int]:
    """The return periods of the charges that only an anchor brings in, which must outlast it."""
    stated = Limits.model_validate(stated_of(company).get("limits") or {})
    return unstated_charges(stated) if keys_of(company).catastrophes else {}


def _anchors(draws: Draws) -> dict[str, object]:
    """The changes that state each anchor as the constant that it is."""
    changes: dict[str, object] = {}
    for key, filing in filings(draws).items():
        if filing.formula.anchor and filing.filed:
            changes[f"limits.{key}.adjustments"] = filing.constants
            changes[f"limits.{key}.anchor"] = None
    return changes
