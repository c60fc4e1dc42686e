"""The company that is planned."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import replace
from pathlib import Path as FilePath
from types import MappingProxyType
from typing import Any

import pandas as pd
from pydantic import ValidationError

from planner.ceilings import ACTIVITIES
from planner.company.addresses import apply_changes, resolve_all
from planner.company.correlations import read_correlations
from planner.company.estimates import estimates_table
from planner.company.filed_catastrophes import with_filed_catastrophes
from planner.company.keys.assets import Asset
from planner.company.keys.limits import Limits
from planner.company.keys.lines import Line
from planner.company.keys.schema import Model
from planner.company.proposal import ProposedPath, read_proposal
from planner.company.slices import with_slices
from planner.company.stated import ACTIVITY_SECTIONS, Stated, entries, section, tidy
from planner.company.tables.data import as_data
from planner.company.tables.peers import Peers, read_peers
from planner.company.total_volatility import counted_twice, with_own_volatilities
from planner.company.uncertainty import Uncertainty, read_uncertainty
from planner.company.validation.consistency import assumptions, consistency_faults
from planner.company.validation.formulas import formula_faults
from planner.company.validation.horizon import horizon_faults, horizon_remarks
from planner.company.validation.key_faults import key_faults
from planner.company.validation.references import resolved
from planner.company.validation.remarks import blank_changes, remarks
from planner.company.validation.required_keys import missing_keys
from planner.company.validation.study_faults import study_faults
from planner.company.validation.unused_keys import unused_keys
from planner.company.year import Year, keys_in
from planner.display import Displayed
from planner.errors import Fault, InputError, Path


class Company(Displayed):
    """An insurer, stated with the keys of a model file. It is valid, and cannot be altered.

    Args:
        **keys: The top-level keys of a model. `lines` and `assets` are dicts by name, or DataFrames
            indexed by name. `correlations` is a list of (name, name, correlation) or a labelled
            DataFrame. `scenarios` may be a DataFrame of loss ratios and returns, or have one as
            its `table`; it is not copied, so leave it unchanged.

    Raises:
        InputError: With every fault found, each at its address.
    """

    _stated: Stated
    _model: Model
    """With the balance sheet of its `_year`, where `_today` has the stated one."""
    _year = Year()
    _correlations: pd.DataFrame
    _uncertainty: Uncertainty
    _peers: Peers | None = None
    _warnings: tuple[str, ...]
    _file_warnings: tuple[str, ...] = ()
    _inputs: tuple[FilePath, ...] = ()

    def __init__(self, /, **keys: Any) -> None:
        faults: list[Fault] = []
        notes: list[str] = []
        blanks: list[Path] = []
        self._stated = stated = tidy(keys, faults, blanks=blanks)
        notes.extend(blank_changes(blanks))
        counts = {key: len(section(stated, key)) for key in ACTIVITY_SECTIONS}
        ACTIVITIES.check(sum(counts.values()), path=(max(counts, key=counts.__getitem__),))
        try:
            self._model = Model.model_validate(
                {key: value for key, value in stated.items() if key != "correlations"}
            )
        except ValidationError as error:
            faults.extend(key_faults(error))
        else:
            self._model = resolved(self._model, faults, notes)
            self._model = with_filed_catastrophes(self._model, notes)
            faults.extend(missing_keys(self._model))
            faults.extend(formula_faults(self._model))
            faults.extend(horizon_faults(self._model))
            notes.extend([*remarks(self._model), *horizon_remarks(self._model)])
        is_sliced = any("quotes" in x for x in entries(stated, "reinsurance").values())
        self._proposal = {} if is_sliced else read_proposal(stated, faults)
        faults.extend(consistency_faults(stated))
        faults.extend(study_faults(stated))
        notes.extend(assumptions(stated))
        self._correlations = read_correlations(stated, faults, notes)
        self._uncertainty = read_uncertainty(stated, faults, notes)
        if not faults:
            self._model = with_own_volatilities(self._model, self._correlations, faults)
            if not (self._uncertainty.table and self._uncertainty.on_scenarios):
                notes.extend(counted_twice(self._model, self._correlations))
        if "peers" in stated:
            try:
                self._peers = read_peers(stated, as_data(("peers",), stated["peers"]), notes)
            except InputError as error:
                faults.extend(error.faults)
        if faults:
            raise InputError(faults)
        idle = unused_keys(self._model, self._uncertainty, "correlations" in stated)
        self._unsliced, self._model = self._model, with_slices(self._model, faults, notes)
        if is_sliced:  # a proposal may name the slices
            self._proposal = read_proposal(stated, faults, self._model.reinsurance)
        if faults:
            raise InputError(faults)
        self._today, self._warnings = self._model, (*notes, *idle)

    def with_changes(self, changes: Mapping[str, object]) -> "Company":
        """A copy of the company with other values.

        Args:
            changes: New values by address, such as `{"lines.Motor.loss_ratio": "70%"}`. None
                removes a key, and `*` stands for every name in a section.

        Returns:
            A new, validated company. This one is unchanged.

        Raises:
            InputError: If an address is unknown, or the changed model is not valid.
        """
        faults: list[Fault] = []
        stated = tidy(self._stated, faults)
        apply_changes(stated, changes, faults)
        if faults:
            raise InputError(faults)
        new = with_inputs(with_warnings(Company(**stated), self._file_warnings), self._inputs)
        return with_year(new, self._year)

    @property
    def name(self) -> str:
        return self._model.name

    @property
    def units(self) -> str:
        return self._model.units

    @property
    def capital(self) -> float:
        return self._model.capital

    @property
    def risk_free(self) -> float | None:
        return self._model.risk_free

    @property
    def cost_of_capital(self) -> float | None:
        """The stated rate, or None if it is absent or a method, whose rate `targets` shows."""
        stated = self._model.cost_of_capital
        return None if isinstance(stated, str) else stated

    @property
    def tax_rate(self) -> float:
        return self._model.tax_rate

    @property
    def lines(self) -> Mapping[str, Line]:
        return MappingProxyType(self._model.lines)

    @property
    def assets(self) -> Mapping[str, Asset]:
        return MappingProxyType(self._model.assets)

    @property
    def limits(self) -> Limits:
        return self._model.limits

    @property
    def correlations(self) -> pd.DataFrame:
        """The matrix in use, after any repair, over the activities that have risk."""
        return self._correlations.copy()

    @property
    def estimates(self) -> pd.DataFrame:
        """A table by address of each value, the indicated one, its standard error and source."""
        return estimates_table(self._stated, self._correlations)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings of what was assumed or repaired in reading the model."""
        return self._file_warnings + self._warnings

    def __getstate__(self) -> tuple[Stated, tuple[str, ...], Year]:
        """The stated keys alone, so that a table is pickled once and not with each view."""
        return self._stated, self._file_warnings, self._year

    def __setstate__(self, state: tuple[Stated, tuple[str, ...], Year]) -> None:
        self.__dict__ = with_year(with_warnings(Company(**state[0]), state[1]), state[2]).__dict__

    def __copy__(self) -> "Company":
        new = object.__new__(Company)
        new.__dict__.update(self.__dict__)
        return new

    def __repr__(self) -> str:
        return f"<Company {self.name!r}: {len(self.lines)} lines, {len(self.assets)} assets>"


# For the layers above. Their shapes are no promise to users, so they are not properties.


def with_warnings(new: Company, of_its_files: Iterable[str]) -> Company:
    new._file_warnings = tuple(dict.fromkeys(of_its_files))
    return new


def with_inputs(new: Company, files: Iterable[FilePath]) -> Company:
    new._inputs = tuple(dict.fromkeys(files))
    return new


def with_year(company: Company, year: Year) -> Company:
    """The same company at another point of its horizon."""
    if year == company._year:
        return company
    new = copy(company)
    new._year, new._model = year, keys_in(company._today, year)
    return new


def with_more_capital(company: Company, amount: float) -> Company:
    """A company in a later year, which opens with this much more."""
    carried = company._year.carried
    more = {key: (x[0] + amount,) for key, x in carried.items() if key[0].endswith("capital")}
    return with_year(company, replace(company._year, carried={**carried, **more}))


def year_of(company: Company) -> Year:
    return company._year


def proposal_of(company: Company) -> ProposedPath:
    return company._proposal


def keys_today(company: Company) -> Model:
    """With the stated opening balance sheet, whichever year the company is in."""
    return company._today


def inputs_of(company: Company) -> tuple[FilePath, ...]:
    """The files that a company was read from."""
    return company._inputs


def keys_of(company: Company) -> Model:
    return company._model


def unsliced_keys_of(company: Company) -> Model:
    """With each layer that has quotes as it is stated, where `keys_of` has its slices."""
    return company._unsliced


def stated_of(company: Company) -> Stated:
    """A copy of a company's keys, as they were written."""
    stated: Stated = tidy(company._stated, [])
    return stated


def paths_in(company: Company, address: str) -> list[Path]:
    return resolve_all(company._stated, address)


def uncertainty_of(company: Company) -> Uncertainty:
    return company._uncertainty


def peers_of(company: Company) -> Peers | None:
    return company._peers
