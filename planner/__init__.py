"""Business-mix and asset planning for property and casualty insurers.

The names in `__all__` are the public interface. Every module below is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from planner.errors import (
    InfeasibleError,
    InputError,
    Interrupted,
    PlannerError,
    SolverError,
    UnboundedError,
)
from planner.version import VERSION

if TYPE_CHECKING:
    from planner.allocation.allocating import allocate, compare_allocations
    from planner.allocation.results import Allocation, AllocationComparison
    from planner.company.company import Company
    from planner.company.splitting import implied_covariance, split_line
    from planner.files.model import load
    from planner.optimization.plan import Plan
    from planner.optimization.planning import evaluate, optimize
    from planner.pricing.targeting import Targets, targets
    from planner.report.charts.choosing import charts
    from planner.report.pack.writing import write_report
    from planner.studies.challenging import Challenges, challenge
    from planner.studies.comparing import Comparison, compare
    from planner.studies.frontiers import Frontier, frontier
    from planner.studies.stable import Stability, stability
    from planner.studies.stressing import Stresses, stress
    from planner.studies.sweeping import Sweep, sweep

__version__ = VERSION

__all__ = [
    "Allocation",
    "AllocationComparison",
    "Challenges",
    "Company",
    "Comparison",
    "Frontier",
    "InfeasibleError",
    "InputError",
    "Interrupted",
    "Plan",
    "PlannerError",
    "SolverError",
    "Stability",
    "Stresses",
    "Sweep",
    "Targets",
    "UnboundedError",
    "allocate",
    "challenge",
    "charts",
    "compare",
    "compare_allocations",
    "evaluate",
    "frontier",
    "implied_covariance",
    "load",
    "optimize",
    "split_line",
    "stability",
    "stress",
    "sweep",
    "targets",
    "write_report",
]

# Imported on first use, so that `planner --help` loads no numerical library.
_HOMES = {
    "Challenges": "planner.studies.challenging",
    "challenge": "planner.studies.challenging",
    "Comparison": "planner.studies.comparing",
    "compare": "planner.studies.comparing",
    "Frontier": "planner.studies.frontiers",
    "frontier": "planner.studies.frontiers",
    "Stability": "planner.studies.stable",
    "stability": "planner.studies.stable",
    "Stresses": "planner.studies.stressing",
    "stress": "planner.studies.stressing",
    "Sweep": "planner.studies.sweeping",
    "sweep": "planner.studies.sweeping",
    "Allocation": "planner.allocation.results",
    "AllocationComparison": "planner.allocation.results",
    "Targets": "planner.pricing.targeting",
    "allocate": "planner.allocation.allocating",
    "compare_allocations": "planner.allocation.allocating",
    "implied_covariance": "planner.company.splitting",
    "split_line": "planner.company.splitting",
    "targets": "planner.pricing.targeting",
    "charts": "planner.report.charts.choosing",
    "write_report": "planner.report.pack.writing",
    "Company": "planner.company.company",
    "Plan": "planner.optimization.plan",
    "evaluate": "planner.optimization.planning",
    "load": "planner.files.model",
    "optimize": "planner.optimization.planning",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'planner' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
