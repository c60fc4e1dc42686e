"""All that programs and models may rely on, as a set of lines.

After adding to it on purpose, pin the addition: python -m tests.released.surface
"""

import dataclasses
import enum
import inspect
import tempfile
import typing
from pathlib import Path

import pandas as pd
import typer

import planner
from planner.allocation.allocating import METHODS
from planner.cli import app
from planner.company.keys.definitions import definition, sections
from planner.company.keys.schema import keys_under
from planner.planning.plan import Horizon
from planner.studies.board import SECTIONS
from tests.commands import run_json
from tests.schedule_p import OWN_RATIOS, returns, square

HERE = Path(__file__).parent
PINNED = HERE / "surface.txt"
MODEL = HERE / "format-1" / "textbook" / "model.yaml"
YEARS = HERE / "format-1" / "years" / "model.yaml"


def commands():
    main = typer.main.get_command(app)
    for name, command in [("", main), *main.commands.items()]:
        for count, parameter in enumerate(command.params):
            flag = parameter.opts[0]
            word = flag if flag.startswith("-") else f"argument {count + 1}"
            yield f"command {name} {word}" + " (required)" * parameter.required
            kind = typing.get_type_hints(inspect.unwrap(command.callback)).get(parameter.name)
            for each in typing.get_args(kind) or [kind]:
                if isinstance(each, enum.EnumType):
                    yield from (f"command {name} {word} {choice.value}" for choice in each)
    yield from (f"method {name}" for name in METHODS)
    yield from (f"command report --section {name}" for name in SECTIONS)


def keys():
    paths = list(sections().values())
    # A set of keys that stands in several places is listed at only one of them.
    inner = [(*path, key) for path in paths for key in keys_under(path)]
    for path in {*paths, *(x for x in inner if definition(x).section)}:
        for key in keys_under(path):
            found, address = definition((*path, key)), ".".join((*path, key))
            yield f"key {address} = {found.default}" + " (required)" * found.required
            yield from (f"key {address}: {choice}" for choice in found.choices)


def python():
    for name in planner.__all__:
        yield f"python {name}"
        thing = getattr(planner, name)
        if inspect.isclass(thing):
            yield from (
                f"python {name} is {x.__name__}"
                for x in thing.__bases__
                if issubclass(x, BaseException)
            )
            fields = (
                [x.name for x in dataclasses.fields(thing)]
                if dataclasses.is_dataclass(thing)
                else []
            )
            yield from (f"python {name}.{x}" for x in [*fields, *vars(thing)] if x[0] != "_")
            continue
        for count, parameter in enumerate(inspect.signature(thing).parameters.values(), 1):
            place = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{count}: "
            default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
            yield f"python {name}({place}{parameter.name}{default})"


def horizon():
    yield from (f"python Plan.horizon.{x.name}" for x in dataclasses.fields(Horizon))


def errors():
    open_ended = {"limits": None, "lines.Motor.max_premium": None}
    for changes in ({"capital": "x"}, {"capital": 1}, open_ended):
        try:
            planner.optimize(planner.load(MODEL, changes))
        except planner.PlannerError as error:
            for name, parts in vars(error).items():
                yield (here := f"python {type(error).__name__}.{name}")
                first = parts[0] if isinstance(parts, tuple) else ""
                yield from (f"{here}.{x}" for x in dir(first) if x not in dir("") and x[0] != "_")
    yield from (f"python Interrupted.{name}" for name in vars(planner.Interrupted("", None)))


def documents(folder):
    """Each command's JSON, on models that between them fill every table."""
    quota = (
        "reinsurance={QS: {kind: quota_share, lines: Property, commission: 40%, optional: true}}"
    )
    rating = "limits.rating={coverage: 1, charges: {A: {factors: {Motor: 10%}}}}"
    rich = [
        x
        for change in (
            quota,
            rating,
            "risk_model=scenarios",
            "scenarios.count=2000",
            "limits.ruin_probability=null",
            "limits.tvar={level: 99%}",
            "lines.Motor.division=Motor",
            "lines.Motor.payout=[1]",
        )
        for x in ("--set", change)
    ]
    pd.concat([square(1, OWN_RATIOS), square(1, OWN_RATIOS, line="wkcomp")]).to_csv(
        folder / "p.csv"
    )
    returns().to_csv(folder / "r.csv", index=False)
    data = ["--schedule-p", folder / "p.csv", "--returns", folder / "r.csv"]
    for name, *options in [
        ["check", MODEL],
        ["check", HERE / "format-1" / "mappings" / "model.yaml"],
        ["plan", MODEL, *rich],
        ["allocate", MODEL, "--audit", "--method", "all"],
        ["allocate", MODEL, "--method", "euler"],
        ["targets", MODEL, *rich],
        ["targets", HERE / "format-1" / "other-risks" / "model.yaml", "--current"],
        ["plan", HERE / "format-1" / "caution" / "model.yaml"],
        ["plan", HERE / "format-1" / "spectral-wang" / "model.yaml"],
        ["evaluate", HERE / "format-1" / "filing" / "model.yaml"],
        ["frontier", MODEL, "--points", 2, "--free", "assets"],
        ["sweep", MODEL, "capital", "--value", 90],
        ["programmes", MODEL, *rich],
        ["evaluate", HERE / "format-1" / "treaties" / "model.yaml"],
        ["stress", MODEL],
        ["plan", YEARS, "--set", "horizon.years=3", "--set", "proposal={dividend: [1]}"],
        ["project", YEARS, "--stress", "Crash", "--paths", 1000],
        ["challenge", MODEL],
        ["stability", MODEL, "--draws", 2],
        ["compare", MODEL],
        ["report", MODEL, "--out", folder / "a.html", "--points", 2, "--draws", 1],
        ["init", folder / "a"],
        ["convert", MODEL, "--out", folder / "a.xlsx"],
        [
            "split",
            MODEL,
            "Motor",
            "--part",
            "A=50%:13%",
            "--part",
            "B=50%:13%",
            "--out",
            folder / "b.yaml",
        ],
        ["calibrate", *data, "--company", 1, "--out", folder / "c"],
        ["backtest", *data],
    ]:
        yield name, run_json(name, *options)
    unbounded = ["--set", "limits=null", "--set", "lines.Motor.max_premium=null"]
    for status, *options in [(2, "--set", "capital=x"), (3, "--set", "capital=1"), (3, *unbounded)]:
        yield "error", run_json("plan", MODEL, *options, status=status)


def json_keys(folder):
    of_a_plan = set(run_json("plan", MODEL))
    for name, document in documents(folder):
        yield from (f"json {name} {'.'.join(path)}" for path in _paths(document, (), of_a_plan))


def _paths(value, path, of_a_plan):
    """A plan inside a document has the keys of a plan, which are listed once, and may add some."""
    if isinstance(value, list):
        for item in value:
            yield from _paths(item, path, of_a_plan)
    elif isinstance(value, dict):
        for key, item in value.items():
            if path and "ledger" in value and key in of_a_plan:
                continue
            is_name = not key.isidentifier() or not key.islower() or path[-1:] == ("estimates",)
            yield (here := (*path, "*" if is_name else key))
            yield from _paths(item, here, of_a_plan)


def surface(folder):
    return {*commands(), *keys(), *python(), *horizon(), *errors(), *json_keys(folder)}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        known = set(PINNED.read_text("utf-8").splitlines()) if PINNED.exists() else set()
        PINNED.write_text(
            "".join(f"{x}\n" for x in sorted(known | surface(Path(scratch)))), "utf-8"
        )
