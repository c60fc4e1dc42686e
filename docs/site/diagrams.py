"""A MkDocs hook that draws each Mermaid diagram in text, since Mermaid itself is a script."""

import re

from termaid import render

DIAGRAM = re.compile(r"^```mermaid\n(.*?)^```", re.DOTALL | re.MULTILINE)


def on_page_markdown(markdown, **_):
    return DIAGRAM.sub(lambda match: f"```{{.text .diagram}}\n{render(match[1])}\n```", markdown)
