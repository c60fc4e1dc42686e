"""Where a company's risk comes from: stated distributions or a table, and catastrophes."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from pydantic import ValidationError

from planner.company.keys.scenarios import CatastropheKeys, LargeClaims, ScenarioSettings
from planner.company.keys.treaties import Treaty
from planner.company.names import fold, fold_key, large_claims_of, listing, suggest
from planner.company.perils import Parametric, Peril, read_parametric
from planner.company.stated import Stated, entries, number_at, section
from planner.company.tables.data import as_data
from planner.company.tables.loss_table import read_loss_table
from planner.company.tables.scenario_table import ScenarioTable, read_scenario_table
from planner.company.validation.key_faults import missing
from planner.errors import Fault, InputError, Path

_MOMENTS = {
    "lines": ("loss_ratio", "loss_cv"),
    "assets": ("expected_return", "volatility"),
    "other_risks": ("expected_loss", "standard_deviation"),
}
_SHAPES = ("distribution", "reserve_distribution")
_SKEWNESSES = ("skewness", "reserve_skewness")
_SOURCES = {
    "severity": ("frequency",),
    "event_loss_table": ("frequency", "sample_type", "summaries"),
    "period_loss_table": ("periods", "sample_type", "summaries"),
}


@dataclass(frozen=True)
class Uncertainty:
    on_scenarios: bool
    settings: ScenarioSettings
    table: ScenarioTable | None
    perils: dict[str, Peril]
    """The catastrophes, and then each line's large claims."""
    is_normal: bool
    """Whether the company states nothing that the normal model leaves out."""
    usual_shape: str
    """The distribution for simulating an activity that states no distribution."""
    peril_keys: Stated
    """Those as they are stated."""

    @property
    def count(self) -> int:
        return len(self.table.values) if self.table else self.settings.count


def read_uncertainty(stated: Stated, faults: list[Fault], notes: list[str]) -> Uncertainty:
    """A company's sources of risk. One that needs a faulty key is skipped, not reported twice."""
    written = section(stated, "scenarios")
    on_scenarios = fold_key(stated.get("risk_model")) == "scenarios"
    has_table = "table" in written or "file" in written
    faults.extend(_distribution_faults(stated, needs_moments=not (on_scenarios and has_table)))
    settings, table, perils = ScenarioSettings(), None, {}
    with _collecting(faults):
        settings = ScenarioSettings.model_validate(written)
        for key in {"file", "table"} & written.keys():
            table = read_scenario_table(stated, as_data(("scenarios", key), written[key]), notes)
    for name, entry in sorted(entries(stated, "catastrophes").items()):
        with _collecting(faults):
            peril = _checked_catastrophe(stated, ("catastrophes", name), entry)
            if peril.severity is None:
                perils[name] = read_loss_table(("catastrophes", name), peril, notes)
            else:
                perils[name] = read_parametric(name, peril, peril.severity, notes)
    peril_keys = dict(section(stated, "catastrophes"))
    for line, entry in sorted(entries(stated, "lines").items()):
        if "large_claims" in entry:
            name = large_claims_of(line)
            peril_keys[name] = entry["large_claims"]
            with _collecting(faults):
                perils[name] = _large_claims(line, entry, perils)
    usual = "lognormal" if fold_key(stated.get("risk_model")) == "lognormal" else "normal"
    is_shaped = usual != "normal" or any(_shapes(stated))
    is_shaped |= any(_needs_scenarios(treaty) for treaty in entries(stated, "reinsurance").values())
    is_normal = not (has_table or perils or settings.copula == "t" or is_shaped)
    if is_normal and fold_key(stated.get("risk_model")) == "normal_power":
        notes.append("No skewness or distribution is stated, so normal_power is the normal model.")
    return Uncertainty(on_scenarios, settings, table, perils, is_normal, usual, peril_keys)


def _needs_scenarios(treaty: Stated) -> bool:
    try:
        return Treaty.model_validate(treaty).needs_scenarios
    except ValidationError:
        return False


def _large_claims(line: str, entry: Stated, catastrophes: Iterable[str]) -> Peril:
    path, claims = (
        ("lines", line, "large_claims"),
        LargeClaims.model_validate(entry["large_claims"]),
    )
    if not number_at(entry, "premium") > 0:
        cause = "has no premium today, from which the claims would scale"
        raise InputError([Fault(path, cause, "State the line's premium.")])
    if fold(large_claims_of(line)) in map(fold, catastrophes):
        cause = f"go by the name {large_claims_of(line)}, which a catastrophe has"
        raise InputError([Fault(path, cause, "Rename the catastrophe.")])
    return Parametric((line,), claims.frequency, claims.severity, np.ones(1))


@contextmanager
def _collecting(faults: list[Fault]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        faults.extend(error.faults)
    except ValidationError:
        pass


def _shapes(stated: Stated) -> Iterator[tuple[Path, str]]:
    """Each activity's distributions, other than the normal."""
    for kind in _MOMENTS:
        for name, entry in entries(stated, kind).items():
            shapes = [fold_key(entry[key]) for key in _SHAPES if key in entry]
            shapes += ["skewed" for key in _SKEWNESSES if abs(number_at(entry, key)) > 0]
            yield from (((kind, name), shape) for shape in shapes if shape != "normal")


def _distribution_faults(stated: Stated, needs_moments: bool) -> Iterator[Fault]:
    with_t = {path for path, shape in _shapes(stated) if shape == "student_t"}
    sections: dict[Path, Stated] = {("scenarios",): section(stated, "scenarios")}
    if fold_key(sections["scenarios",].get("copula")) == "t":
        with_t.add(("scenarios",))
    has_table = bool({"file", "table"} & sections["scenarios",].keys())
    other_way = " To take it from the table, state risk_model: scenarios." if has_table else ""
    for kind, keys in _MOMENTS.items():
        for name, entry in section(stated, kind).items():
            if isinstance(entry, dict):
                sections[kind, name] = entry
                given = {*entry, "volatility"} if "total_volatility" in entry else {*entry}
                absent = [(kind, name, key) for key in keys if needs_moments and key not in given]
                for address in absent:
                    cause, remedy = missing(address)
                    yield Fault(address, cause, remedy + other_way)
    for path, entry in sections.items():
        where = (*path, "degrees_of_freedom")
        if path in with_t and where[-1] not in entry:
            yield Fault(where, *missing(where))


def _checked_catastrophe(stated: Stated, path: Path, entry: Stated) -> CatastropheKeys:
    """The catastrophe with one source of events, and its lines under their own names."""
    lines = {fold(name): name for name in entries(stated, "lines")}
    faults = []
    for key in ("lines", "summaries"):
        for name in section(entry, key):
            if fold(name) not in lines:
                faults.append(
                    Fault((*path, key, name), "is no line", suggest(name, lines.values()))
                )
            elif not number_at(entries(stated, "lines")[lines[fold(name)]], "premium") > 0:
                cause = "has no premium today, from which the losses would scale"
                faults.append(Fault((*path, key, name), cause, "State the line's premium."))
    if entry.get("lines") == {}:
        faults.append(Fault((*path, "lines"), "is empty", "Name the lines that it hits."))
    sources = [key for key in _SOURCES if key in entry]
    if len(sources) != 1:
        faults.append(Fault(path, "needs one source", f"State {listing([*_SOURCES], 'or')}."))
    else:
        stray = {key for keys in _SOURCES.values() for key in keys} - set(_SOURCES[sources[0]])
        cause = f"has no meaning with {sources[0]}"
        faults += [Fault((*path, key), cause, "Remove it.") for key in entry if key in stray]
    if sources == ["severity"] and "frequency" not in entry:
        faults.append(Fault((*path, "frequency"), *missing((*path, "frequency"))))
    if faults:
        raise InputError(faults)
    if sources != ["severity"]:
        as_data((*path, sources[0]), entry[sources[0]])
    renamed = {
        key: {lines[fold(name)]: value for name, value in sorted(section(entry, key).items())}
        for key in ("lines", "summaries")
    }
    CatastropheKeys.model_validate(entry)
    return CatastropheKeys.model_validate(entry | renamed)
