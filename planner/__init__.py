"""Business-mix and asset planning for property and casualty insurers.

The names in `__all__` are the public interface. Every module below is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from planner.errors import InfeasibleError, InputError, PlannerError, SolverError, UnboundedError

if TYPE_CHECKING:
    from planner.company.company import Company
    from planner.files.model import load
    from planner.optimization.plan import Plan
    from planner.optimization.planning import evaluate, optimize

__all__ = [
    "Company",
    "InfeasibleError",
    "InputError",
    "Plan",
    "PlannerError",
    "SolverError",
    "UnboundedError",
    "evaluate",
    "load",
    "optimize",
]

# Imported on first use, so that `planner --help` loads no numerical library.
_HOMES = {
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
