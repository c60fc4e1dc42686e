"""What a book is called: today's, management's proposal, the plan, or the nearest plan."""

from planner.company.company import Company, keys_of, year_of
from planner.planning.plan import Plan, workings_of


def book_name(plan: Plan) -> str:
    """The book's name as it stands inside a sentence."""
    if plan.status == "evaluated":
        return "management's plan" if workings_of(plan).is_proposal else "today's book"
    return "the nearest plan" if plan.status == "nearest" else "the plan"


def book_heading(plan: Plan) -> str:
    """The book's name as it stands over a column."""
    if plan.status == "evaluated":
        return "Proposed" if workings_of(plan).is_proposal else "Today"
    return "Plan"


def check_name(plan: Plan) -> str:
    """Where the book was checked, as it stands inside a sentence."""
    is_fitted = plan.sampling is not None and plan.sampling.risk is not None
    return "out of sample" if is_fitted else "when simulated"


def heading(company: Company, subject: str, with_basis: bool = True) -> str:
    """A result's first line, with its units and its basis."""
    parts = [f"{company.name or 'Model'}: {subject}"]
    if company.units:
        parts.append(f"in {company.units}")
    if with_basis and (formula := company.limits.solvency_ii):
        parts.append(f"Solvency II rules of {formula.rules}")
    if with_basis and keys_of(company).basis == "discounted":
        parts.append("discounted")
    return ", ".join(parts)


def title(plan: Plan, subject: str = "") -> str:
    """The first line of a book, or of a result for it after a subject such as "targets for"."""
    book = book_name(plan)
    if plan.status != "evaluated":
        book = f"the {plan.status} plan" if subject else f"{plan.status} plan"
    book += (
        f", year {plan.year}"
        if year_of(plan.company).is_alone or (subject and plan.horizon)
        else ""
    )
    return heading(plan.company, f"{subject} {book}".lstrip())
