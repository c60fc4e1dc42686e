"""Which sections each kind of result has, and under what title."""

from collections.abc import Sequence

from planner.allocation.results import Allocation, AllocationComparison
from planner.company.company import Company
from planner.planning.plan import Plan
from planner.pricing.targeting import Targets
from planner.report.books import book_name, heading, title
from planner.report.formats import MoneyFormat
from planner.report.sections.allocation import allocation_section
from planner.report.sections.allocation_methods import METHODS, methods_section
from planner.report.sections.assumptions import assumptions_section
from planner.report.sections.backtest import backtest_view
from planner.report.sections.break_even import break_even_section
from planner.report.sections.calibration import Calibration, calibration_view
from planner.report.sections.comparison import comparison_section
from planner.report.sections.frontier import frontier_section, sweep_section
from planner.report.sections.plan import plan_view
from planner.report.sections.programmes import programmes_section
from planner.report.sections.projection import projection_section
from planner.report.sections.stability import stability_section
from planner.report.sections.stresses import stress_sections
from planner.report.sections.targets import targets_section
from planner.report.view import Section, View
from planner.report.words import counted
from planner.studies.backtest.run import Backtest
from planner.studies.break_even import Challenges
from planner.studies.comparison import Comparison
from planner.studies.frontier import Frontier
from planner.studies.programmes import Programmes
from planner.studies.projection.projecting import Projection
from planner.studies.stability import Stability
from planner.studies.stresses import Stresses
from planner.studies.sweep import Sweep


def view_of(result: object) -> View:
    """The title, sections and warnings of any result. Raises TypeError for anything else."""

    def view(about: Plan | Company, subject: str, sections: Sequence[Section]) -> View:
        company = about.company if isinstance(about, Plan) else about
        name = title(about, subject) if isinstance(about, Plan) else heading(about, subject)
        return View(name, sections, MoneyFormat(company.capital), getattr(result, "warnings", ()))

    match result:
        case Company():
            return view(result, "assumptions", [assumptions_section(result)])
        case Plan():
            return plan_view(result)
        case Allocation():
            subject = f"{METHODS[result.method]} allocation for"
            return view(result.plan, subject, [allocation_section(result)])
        case AllocationComparison():
            return view(result.plan, "capital by every method for", [methods_section(result)])
        case Targets():
            return view(result.plan, "targets for", [targets_section(result)])
        case Frontier():
            only = f", with only {result.free} free" if result.free else ""
            subject = f"frontier in {result.address}{only}"
            return view(result.company, subject, [frontier_section(result)])
        case Sweep():
            return view(result.company, f"sweep of {result.address}", [sweep_section(result)])
        case Programmes():
            return view(result.company, "reinsurance programmes", [programmes_section(result)])
        case Stresses():
            return view(result.plan.company, "stresses", stress_sections(result))
        case Projection():
            subject = f"projection of {book_name(result.plan)}"
            return view(result.plan.company, subject, [projection_section(result)])
        case Challenges():
            return view(result.plan.company, "break-even loss ratios", [break_even_section(result)])
        case Stability():
            subject = f"stability on {counted(result.draws, 'draw')}"
            return view(result.plan.company, subject, [stability_section(result)])
        case Comparison():
            return view(result.after.company, "the change by cause", [comparison_section(result)])
        case Backtest():
            return backtest_view(result)
        case Calibration():
            return calibration_view(result)
    raise TypeError(f"There is no view of {type(result).__name__}.")
