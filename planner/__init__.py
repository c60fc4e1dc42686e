"""Business-mix and asset planning for property and casualty insurers.

The names in `__all__` are the public interface. Every module below is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from planner.display import Displayed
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
    from planner.calibration.frames import calibrate
    from planner.company.company import Company
    from planner.company.splitting import implied_covariance, split_line
    from planner.files.model import load
    from planner.planning.export.pyomo_model import pyomo_model
    from planner.planning.plan import Plan
    from planner.planning.workspace import evaluate, optimize
    from planner.pricing.targeting import Targets, targets
    from planner.report.charts.choosing import charts
    from planner.report.pack.writing import write_report
    from planner.studies.break_even import Challenges, challenge
    from planner.studies.comparison import Comparison, compare
    from planner.studies.frontier import Frontier, frontier
    from planner.studies.programmes import Programmes, programmes
    from planner.studies.projection.projecting import Projection, project
    from planner.studies.stability import Stability, stability
    from planner.studies.stresses import Stresses, stress
    from planner.studies.sweep import Sweep, sweep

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
    "Programmes",
    "Projection",
    "SolverError",
    "Stability",
    "Stresses",
    "Sweep",
    "Targets",
    "UnboundedError",
    "allocate",
    "calibrate",
    "challenge",
    "charts",
    "compare",
    "compare_allocations",
    "evaluate",
    "frontier",
    "implied_covariance",
    "load",
    "optimize",
    "programmes",
    "project",
    "pyomo_model",
    "split_line",
    "stability",
    "stress",
    "sweep",
    "targets",
    "write_report",
]

# Imported on first use, so that `planner --help` loads no numerical library.
_HOMES = {
    "allocation.allocating": ("allocate", "compare_allocations"),
    "allocation.results": ("Allocation", "AllocationComparison"),
    "calibration.frames": ("calibrate",),
    "company.company": ("Company",),
    "company.splitting": ("implied_covariance", "split_line"),
    "files.model": ("load",),
    "planning.export.pyomo_model": ("pyomo_model",),
    "planning.plan": ("Plan",),
    "planning.workspace": ("evaluate", "optimize"),
    "pricing.targeting": ("Targets", "targets"),
    "report.charts.choosing": ("charts",),
    "report.pack.writing": ("write_report",),
    "studies.break_even": ("Challenges", "challenge"),
    "studies.comparison": ("Comparison", "compare"),
    "studies.frontier": ("Frontier", "frontier"),
    "studies.programmes": ("Programmes", "programmes"),
    "studies.projection.projecting": ("Projection", "project"),
    "studies.stability": ("Stability", "stability"),
    "studies.stresses": ("Stresses", "stress"),
    "studies.sweep": ("Sweep", "sweep"),
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"planner.{module}"), name)
    raise AttributeError(f"module 'planner' has no attribute {name!r}")


def _html_of(result: Displayed) -> str:
    from planner.report.render.html.notebook import notebook_html
    from planner.report.sections.by_result import view_of

    return notebook_html(view_of(result))


Displayed._renderer = _html_of


def __dir__() -> list[str]:
    return __all__
