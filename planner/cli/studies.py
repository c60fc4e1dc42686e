"""planner frontier, sweep, programmes, stress, project, challenge, stability and compare."""

from collections.abc import Callable
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import planner
from planner.cli.shared import (
    INTERRUPTED,
    AsJson,
    ModelArgument,
    Scheduler,
    Settings,
    Workers,
    YearOption,
    interruption,
    read_settings,
    running,
    show,
)
from planner.errors import Fault, InputError, Interrupted

if TYPE_CHECKING:
    from planner import Company, Plan
    from planner.planning.workspace import Workspace

Free = StrEnum("Free", ["lines", "assets"])
Actions = StrEnum("Actions", ["none", "cut_dividend", "shrink", "replan"])
BookChoice = StrEnum("BookChoice", ["plan", "today", "proposal"])


def frontier(
    model: ModelArgument,
    points: Annotated[int, typer.Option(help="How many plans.")] = 11,
    limit: Annotated[
        str | None, typer.Option(help="The risk limit to vary. By default the first listed.")
    ] = None,
    free: Annotated[Free | None, typer.Option(help="Hold all else at today's.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Show the best plan at each level of risk."""
    job = partial(planner.frontier, points=points, limit=limit, free=free and free.value)
    _run(job, model, settings, as_json, workers=workers, scheduler=scheduler)


def sweep(
    model: ModelArgument,
    address: Annotated[str, typer.Argument(help="Such as capital, or lines.*.adjustment_cost.")],
    values: Annotated[list[str], typer.Option("--value", help="A value to try. Repeat it.")],
    points: Annotated[
        int | None, typer.Option(min=2, max=1000, help="Try this many, evenly between two values.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Plan again with each of several values at one address."""

    def job(company: "Company") -> object:
        tried = _spread(values, points)
        return planner.sweep(company, address, tried, workers=workers, scheduler=scheduler)

    _run(job, model, settings, as_json)


def programmes(
    model: ModelArgument,
    workers: Workers = None,
    scheduler: Scheduler = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Show the best plan under each reinsurance programme, side by side."""
    _run(planner.programmes, model, settings, as_json, workers=workers, scheduler=scheduler)


def stress(
    model: ModelArgument,
    year: Annotated[int | None, typer.Option(help="The year in which they all strike.")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Stress the plan, held fixed and made again, and find the likeliest way to ruin."""
    _run(planner.stress, model, settings, as_json, year=year, workers=workers, scheduler=scheduler)


def project(
    model: ModelArgument,
    actions: Annotated[
        Actions, typer.Option(help="What management does when capital is short.")
    ] = Actions.cut_dividend,
    floor: Annotated[
        str, typer.Option(help="The solvency ratio whose breach is counted.")
    ] = "100%",
    stress: Annotated[
        str | None, typer.Option(help="A stress to strike every path, by name.")
    ] = None,
    year: Annotated[int | None, typer.Option(help="The year in which it strikes.")] = None,
    current: Annotated[bool, typer.Option("--current", help="Today's book.")] = False,
    proposal: Annotated[bool, typer.Option("--proposal", help="Management's own plan.")] = False,
    paths: Annotated[int, typer.Option(help="How many paths to simulate.")] = 200_000,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Simulate the years: the range of the solvency ratio, and the chance of ruin in any."""

    def job(company: "Company") -> object:
        from planner.company.keys.quantities import Ratio
        from planner.company.numbers import BadValueError

        try:
            least = Ratio(0, 20, plausible=10)(floor)
        except BadValueError as error:
            raise InputError([Fault(("floor",), error.cause, error.remedy)]) from None
        return planner.project(
            company,
            actions.value,
            floor=least,
            stress=stress,
            year=year,
            current=current,
            proposal=proposal,
            paths=paths,
        )

    _run(job, model, settings, as_json)


def challenge(
    model: ModelArgument,
    workers: Workers = None,
    scheduler: Scheduler = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Find the loss ratio or return at which each recommendation flips."""
    _run(planner.challenge, model, settings, as_json, workers=workers, scheduler=scheduler)


def stability(
    model: ModelArgument,
    draws: Annotated[int, typer.Option(help="How many times to plan again.")] = 200,
    workers: Workers = None,
    scheduler: Scheduler = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Show how far the plan moves on resampled estimates, and which moves hold up."""
    job = partial(planner.stability, draws=draws)
    _run(job, model, settings, as_json, workers=workers, scheduler=scheduler)


def compare(
    model: ModelArgument,
    other: Annotated[
        Path | None, typer.Argument(help="A later model. By default the same.")
    ] = None,
    before: Annotated[
        BookChoice | None, typer.Option(help="The first book: the plan, or with one model today's.")
    ] = None,
    after: Annotated[BookChoice, typer.Option(help="The second book.")] = BookChoice.plan,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="ADDRESS=VALUE", help="Change both models. Repeatable."),
    ] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option("--change", metavar="ADDRESS=VALUE", help="Change only the second."),
    ] = None,
    year: YearOption = None,
    as_json: AsJson = False,
) -> None:
    """Attribute the change in profit and capital between two books to its causes."""

    def job(company: "Company") -> object:
        from planner.files.model import opened
        from planner.planning.workspace import Workspace

        workspace = Workspace(company)
        if other is None and not changes:
            first = _book(workspace, before or BookChoice.today, year)
            return planner.compare(first, _book(workspace, after, year))
        first = _book(workspace, before or BookChoice.plan, year)
        with opened(other or model, read_settings([*(settings or []), *(changes or [])])) as later:
            second = _book(Workspace(later), after, year)
        return planner.compare(first, second)

    _run(job, model, settings, as_json)


def _book(workspace: "Workspace", book: BookChoice, year: int | None) -> "Plan":
    from planner.planning.plan import year_in

    if book is BookChoice.plan:
        return year_in(workspace.plan(), year)
    return year_in(workspace.evaluate(proposal=book is BookChoice.proposal), year)


def _spread(values: list[str], points: int | None) -> list[object]:
    from planner.company.numbers import BadValueError, read_number
    from planner.files.yaml.reading import read_value

    if points is None:
        return list(map(read_value, values))
    try:
        first, last = map(read_number, values)
    except (BadValueError, ValueError):
        fault = Fault(("points",), "needs two numbers to lie between", "Give --value twice.")
        raise InputError([fault]) from None
    scale, sign = (100, "%") if first.is_percent or last.is_percent else (1, "")
    step = (last.value - first.value) / (points - 1)
    return [f"{scale * (first.value + k * step):.12g}{sign}" for k in range(points)]


def _run(
    job: Callable[..., object], model: Path, settings: Settings, as_json: bool, **options: object
) -> None:
    """Run a study on the model and show it. If it is interrupted, show what was finished."""
    stopped = None
    with running(model, settings, as_json) as company:
        try:
            result = job(company, **options)
        except Interrupted as stop:
            if stop.partial is None:
                raise
            result, stopped = stop.partial, stop
    about: dict[str, object] = {"status": "done", "name": company.name, "units": company.units}
    if formula := company.limits.solvency_ii:
        about["solvency_ii_rules"] = formula.rules
    if stopped and as_json:
        about |= {"status": "interrupted", "message": interruption(stopped)}
    show(result, as_json, about)
    if stopped and not as_json:
        interruption(stopped)
    if stopped:
        raise typer.Exit(INTERRUPTED)
