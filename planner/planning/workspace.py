"""The way in to planning: a company, with all that one plan can leave to the next."""

from collections.abc import Callable, Mapping
from threading import Event
from typing import Any, TypeVar

from planner.company.company import Company, keys_of, stated_of
from planner.company.names import fold_key
from planner.company.stated import entries
from planner.company.values import standard_errors
from planner.errors import InfeasibleError, UnboundedError
from planner.optimization.custom import Variables, with_custom_limits
from planner.optimization.problem import Added, Problem
from planner.optimization.variants import varied
from planner.planning.decided import Decided
from planner.planning.evaluation import evaluate_books, evaluate_stated
from planner.planning.gain_error import counted_paths
from planner.planning.optimum import optimal_plan
from planner.planning.paths import books_of
from planner.planning.plan import Plan
from planner.planning.problems import problem_for
from planner.planning.trial import Trial
from planner.progress import Progress, monitored
from planner.risk.simulation.draws import Draws

Constraints = Mapping[str, Callable[[Variables], Any]]
_Derived = TypeVar("_Derived")
_OF_STUDIES = ("estimates", "stresses", "gain_confidence")


def optimize(company: Company, constraints: Constraints | None = None) -> Plan:
    """Choose premiums, reinsurance and investments together, for the best value of the objective.

    Long work reports its progress to the logger "planner".

    Args:
        company: The insurer, from `load` or `Company`.
        constraints: Your own, by name. Each is a function that is given the `premium`, `amount`
            and `ceded_premium` by name, and `capital`, and returns one convex cvxpy inequality.

    Returns:
        The plan, with its prices, its ledger and today's book.

    Raises:
        InputError: The model lacks something that its objective or its limits need.
        InfeasibleError: No plan meets every limit. It has the conflict and the `nearest` plan.
        UnboundedError: The objective has no maximum.
        SolverError: The solver gave no answer that could be checked, or the time ran out.
    """
    return Workspace(company).plan(constraints=constraints)


def evaluate(company: Company, *, proposal: bool = False) -> Plan:
    """Work out the figures of today's book, which need not meet the limits.

    Args:
        company: The insurer, from `load` or `Company`.
        proposal: Whether to take management's own plan, from the `proposed_` keys, instead.

    Returns:
        A plan of status `evaluated`, without prices. `breaks` names the limits that it breaks.

    Raises:
        InputError: The model does not state that book.
    """
    return Workspace(company).evaluate(proposal=proposal)


class Workspace:
    """A company with its draws and its own plan, on which changes can be planned.

    A change simulates again only what it alters. Threads may share a workspace: each call has a
    Problem of its own, and the draws are only read. No answer depends on earlier calls.

    Args:
        company: The company as stated, to which all changes are relative.
        progress: What to call with each message. By default they go to the logger "planner".
        added: What makes each risk measure that no key states.
    """

    def __init__(
        self, company: Company, *, progress: Progress | None = None, added: Added = ()
    ) -> None:
        self.company = company
        self._draws = Draws.of(company)
        self._progress = progress
        self._added = added
        self._derived: dict[Callable[[Company], Any], Any] = {}
        self._baseline: Plan | InfeasibleError | UnboundedError | None = None

    def like(self, company: Company) -> "Workspace":
        """A workspace for another company, with those of these draws that still hold."""
        other = Workspace(company, progress=self._progress, added=self._added)
        other._draws = Draws.of(company, self._draws)
        return other

    def problem(self, changes: Mapping[str, object] | None = None) -> Problem:
        company = varied(self.company, changes, self._draws) if changes else self.company
        return problem_for(company, self._draws, self._added)

    def plan(
        self,
        changes: Mapping[str, object] | None = None,
        *,
        constraints: Constraints | None = None,
        cancel: Event | None = None,
    ) -> Plan:
        """As `optimize`, with these values by address. Raises CancelledError if `cancel` is set."""
        with monitored(self._progress, cancel):
            if changes or constraints:
                return optimal_plan(with_custom_limits(self.problem(changes), constraints or {}))
            if isinstance(baseline := self.baseline(), Plan):
                return baseline
            raise baseline

    def evaluate(
        self,
        decided: Decided | None = None,
        changes: Mapping[str, object] | None = None,
        *,
        proposal: bool = False,
        cancel: Event | None = None,
    ) -> Plan:
        """The figures of these decisions, or else of today's book or management's proposal."""
        with monitored(self._progress, cancel):
            problem = self.problem(changes)
            if decided is None:
                return evaluate_stated(problem, proposal)
            return evaluate_books(problem, books_of(problem, decided))

    def baseline(self) -> Plan | InfeasibleError | UnboundedError:
        """The plan of the company as stated, or why it has none. It is kept."""
        if self._baseline is None:
            try:
                self._baseline = optimal_plan(self.problem())
            except (InfeasibleError, UnboundedError) as error:
                self._baseline = error
        return self._baseline

    @property
    def has_baseline(self) -> bool:
        return self._baseline is not None

    def plan_if_any(self) -> Plan | None:
        return baseline if isinstance(baseline := self.baseline(), Plan) else None

    def plan_or_nearest(self) -> Plan:
        """The baseline or the nearest plan. Raises the reason if there is neither."""
        baseline = self.baseline()
        return (isinstance(baseline, InfeasibleError) and baseline.nearest) or self.plan()

    def trial(self, changes: Mapping[str, object], holds_decisions: bool = False) -> Trial:
        """A variant for a study or a quick look, which starts from the baseline."""
        is_of_studies = any(
            fold_key(x).startswith(_OF_STUDIES) for x, y in changes.items() if y is not None
        )
        start = self.company if is_of_studies else self.derived(_without_studies)
        company = varied(start, changes, self._draws)
        return Trial(company, self._draws, self._added, self.plan_if_any(), holds_decisions)

    def derived(self, make: Callable[[Company], _Derived]) -> _Derived:
        """What `make` gives for the company. It is kept, so that a study's tasks can share it."""
        if make not in self._derived:
            self._derived[make] = make(self.company)
        kept: _Derived = self._derived[make]
        return kept

    def __getstate__(self) -> tuple[Any, ...]:
        return self.company, self._added, self._baseline, self._draws.simulated()

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        company, added, baseline, simulated = state
        Workspace.__init__(self, company, added=added)
        self._baseline = baseline
        self._draws.adopt(simulated)


def _without_studies(company: Company) -> Company:
    """The company without the estimates and stresses that no trial reads, or should check again."""
    keys, stated = keys_of(company), stated_of(company)
    met = {n: x for n, x in entries(stated, "stresses").items() if keys.stresses[n].meet_limits}
    errors = {} if keys.gain_confidence is None else standard_errors(company)
    estimates = {".".join(path): {"standard_error": errors[path]} for path in counted_paths(errors)}
    return company.with_changes({"estimates": estimates or None, "stresses": met or None})
