"""A view and its charts as one HTML file, which fetches nothing. page.html lays it out."""

import base64
import hashlib
import html
import json
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import Any

import plotly.graph_objects as go
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from planner.report.formats import printable
from planner.report.glossary import first_uses
from planner.report.rounding import adding_up
from planner.report.view import View

PlacedCharts = Mapping[str, Mapping[str, go.Figure]]
"""By the key of their section, and then by name."""


def page_html(view: View, charts: PlacedCharts, **options: Any) -> str:
    """The board pack's page. page.html describes the options."""
    values = _values(view, charts) | {"figures": figures_json(view, charts)} | options
    return document_html(_read("page.html"), _read("page.css"), [_read("page.js")], **values)


def sections_html(view: View, charts: PlacedCharts, units: str) -> str:
    """The view's warnings and sections, for a document that is open already."""
    return _environment().get_template("view.html").render(_values(view, charts), units=units)


def figures_json(view: View, charts: PlacedCharts) -> dict[str, Any]:
    """By name, what charts.js draws."""
    drawn = (x for each in view.sections for x in charts.get(each.key, {}).items())
    return {name: json.loads(chart.to_json(engine="json")) for name, chart in drawn}


def document_html(template: str, css: str, scripts: Sequence[str], **values: Any) -> str:
    """A template that extends frame.html, with all that sections and their charts need."""
    scripts = [get_plotlyjs(), _read("charts.js"), *scripts]
    return (
        _environment()
        .from_string(template)
        .render(
            values,
            css=Markup(_read("sections.css") + css),
            scripts=map(Markup, scripts),
            script_hashes=Markup(" ".join(map(_hash, scripts))),
        )
    )


def _values(view: View, charts: PlacedCharts) -> dict[str, Any]:
    return {"view": view, "money": view.money, "charts": charts, "terms": first_uses(view.sections)}


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("planner.report.render.html", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        finalize=lambda x: printable(x) if type(x) is str else x,
    )
    environment.filters["unescape"] = html.unescape
    environment.globals["adding_up"] = adding_up
    return environment


def _read(name: str) -> str:
    return files("planner.report.render.html").joinpath(name).read_text("utf-8")


def _hash(script: str) -> str:
    """A script's hash for the page's policy, so that no other runs, whatever a name holds."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
