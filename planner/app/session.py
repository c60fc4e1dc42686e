"""One model file, with the plans of the variants that were last asked for."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

from planner.app.edits import Edits, over_additions, settings, typed_changes
from planner.app.locks import Lock, holding, proposing, read_locks, with_demand
from planner.company.company import Company, inputs_of
from planner.company.values import Changes
from planner.errors import InfeasibleError, InputError, UnboundedError
from planner.files.model import load, model_file
from planner.files.yaml.reading import read_value
from planner.planning.plan import Plan
from planner.planning.workspace import Workspace
from planner.report.shell import command_line

PlanOrError = Plan | InfeasibleError | UnboundedError
_KEPT = 6
"""Workspaces. Each may hold scenarios of its own."""


class Session:
    """A model as it was when it was read. Threads may share it."""

    def __init__(self, model: Path) -> None:
        self.file = model_file(model)
        self.company = load(self.file)
        self._stamps = list(self._read_stamps())
        self._first = Workspace(self.company)
        self._workspace = lru_cache(_KEPT)(self._new_workspace)

    @property
    def has_changed(self) -> bool:
        """Whether the model's file, or one of its tables, is no longer what was read."""
        return self._stamps != list(self._read_stamps())

    def workspace(self, changes: Changes) -> Workspace:
        """That of the model with these changes, read just as they would be after --set."""
        return self._workspace(tuple(zip(changes, settings(changes), strict=True)))

    def _new_workspace(self, written: tuple[tuple[str, str], ...]) -> Workspace:
        changes = {key: read_value(text.removeprefix(f"{key}=")) for key, text in written}
        return self._first.like(self.company.with_changes(changes)) if changes else self._first

    def _read_stamps(self) -> Iterator[tuple[int, int] | None]:
        for file in inputs_of(self.company):
            try:
                yield (status := file.stat()).st_mtime_ns, status.st_size
            except OSError:
                yield None


@dataclass(frozen=True)
class Variant:
    """A model with a user's edits. Its properties raise InputError if they are at fault."""

    session: Session
    edits: Edits

    @cached_property
    def assumed(self) -> Changes:
        company = self.session.company
        return over_additions(company, typed_changes(company, self.edits.changes))

    @cached_property
    def free(self) -> Workspace:
        """The workspace with the changed assumptions, and no locks."""
        return self.session.workspace(self.assumed)

    @property
    def company(self) -> Company:
        return self.free.company

    @cached_property
    def locks(self) -> list[Lock]:
        return read_locks(self.company, self.edits.locks)

    @cached_property
    def changes(self) -> Changes:
        """All that the command line needs to give the user's plan."""
        if not self.edits.as_typed:
            return self.assumed | holding(self.company, self.locks)
        return self.assumed | proposing(self.company, with_demand(self.free.problem(), self.locks))

    @property
    def workspace(self) -> Workspace:
        return self.session.workspace(self.changes)

    def locked(self, locks: list[Lock]) -> Workspace:
        """The workspace that optimises all but these decisions."""
        return self.session.workspace(self.assumed | holding(self.company, locks))

    @cached_property
    def answer(self) -> PlanOrError:
        """The user's plan, or why there is none."""
        if self.edits.as_typed:
            return self.workspace.evaluate(proposal=self._is_proposal)
        return self.workspace.baseline()

    @property
    def plan(self) -> Plan:
        """The user's plan, or the nearest. Raises the reason if there is neither."""
        return self.answer if isinstance(self.answer, Plan) else self.workspace.plan_or_nearest()

    @cached_property
    def today(self) -> Plan | None:
        if self.free.has_baseline and (optimum := self.free.plan_if_any()):
            return optimum.today
        try:
            return self.free.evaluate()
        except InputError:
            return None

    @property
    def command(self) -> str:
        words = ["planner", "evaluate" if self.edits.as_typed else "plan", str(self.session.file)]
        words += ["--proposal"] if self._is_proposal else []
        return command_line([*words, *(x for s in settings(self.changes) for x in ("--set", s))])

    @property
    def _is_proposal(self) -> bool:
        return self.edits.as_typed and bool(self.locks)


def book_of(answer: PlanOrError) -> Plan | None:
    """The plan, or the nearest."""
    if isinstance(answer, UnboundedError):
        return None
    return answer if isinstance(answer, Plan) else answer.nearest
