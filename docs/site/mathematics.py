"""A MkDocs hook that turns LaTeX into MathML, which browsers draw with no script."""

import logging
import re
from html import unescape
from importlib.metadata import distribution

from latex2mathml.converter import convert
from mkdocs.structure.files import File

FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
FONT = "STIXTwoMath-Regular.ttf"
"""Roots and brackets stretch only in a font made for mathematics, which not every reader has."""
log = logging.getLogger("mkdocs.hooks.mathematics")


def on_files(files, config):
    font = distribution("ziamath").locate_file(f"ziamath/fonts/{FONT}")
    files.append(File.generated(config, f"docs/site/{FONT}", abs_src_path=str(font)))
    return files


def on_page_content(html, page, **_):
    def mathml(match):
        tag, latex = match[1], unescape(match[2])
        formula = convert(latex, display="block" if tag == "div" else "inline")
        if "\\" in formula:
            log.warning("%s has an unknown command in: %s", page.file.src_uri, latex)
        return f'<{tag} class="formula">{formula}</{tag}>'

    return FORMULA.sub(mathml, html)
