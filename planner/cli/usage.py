"""Faults in how a command is typed."""

from collections import defaultdict
from typing import Any

from typer.core import TyperCommand, TyperGroup

from planner.errors import Fault, InputError
from planner.report.render.json.plans import dumps, error_document


class Commands(TyperGroup):
    """With `--json`, a usage error gives a document too."""

    def invoke(self, ctx: Any) -> Any:
        is_json = "--json" in ctx.args
        try:
            return super().invoke(ctx)
        except Exception as error:  # its class depends on the version of typer
            if is_json and (words := getattr(error, "format_message", None)):
                fault = Fault((), words().rstrip("."), "See --help.")
                print(dumps(error_document(InputError([fault]))))
            raise


class Command(TyperCommand):
    """An option that takes one value is refused two different ones, so that none is dropped."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        takes_value = {
            flag: each
            for each in self.params
            for flag in each.opts
            if flag.startswith("--") and not getattr(each, "is_flag", False)
        }
        values, words = defaultdict[str, set[str]](set), iter(args)
        for word in words:
            flag, equals, value = word.partition("=")
            if flag in takes_value:
                values[flag].add(value if equals else next(words, ""))
                if len(values[flag]) > 1 and not takes_value[flag].multiple:
                    ctx.fail(f"{flag} is given twice. Keep one of them.")
        return list(super().parse_args(ctx, args))
