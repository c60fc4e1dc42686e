"""How results show themselves in Jupyter."""

from importlib import import_module


class Displayed:
    def _repr_html_(self) -> str:
        # Results lie below the report layer, which alone formats, so it is looked up when needed.
        html: str = import_module("planner.report.notebook").html_of(self)
        return html
