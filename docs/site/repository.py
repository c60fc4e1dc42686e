"""A MkDocs hook that lays the site out as the repository is, so that one link works in both.

The site starts from README.md and docs/. Any other file or folder that a page links to joins it.
"""

import logging
import posixpath
import re
from pathlib import Path
from urllib.parse import quote, unquote

from mkdocs.structure.files import File, InclusionLevel

ROOT = Path(__file__).resolve().parents[2]
LINK = re.compile(r'(?:(?<=\]\()|(?<=<img src="))(?![a-z]+:)[^\s()"#]+')
"""The target of a relative link or picture, without its anchor."""
log = logging.getLogger("mkdocs.hooks.repository")


def on_files(files, config):
    own = [file for file in files if file.src_dir == config.docs_dir]
    for file in own:
        files.remove(file)
    listed = [f"docs/{x.src_uri}" for x in own if not x.inclusion.is_excluded()] + ["README.md"]
    waiting = list(listed)
    while waiting:
        path = waiting.pop()
        if _address(path) in files.src_uris:
            continue
        inclusion = InclusionLevel.INCLUDED if path in listed else InclusionLevel.NOT_IN_NAV
        file = File(_address(path), str(ROOT), config.site_dir, False, inclusion=inclusion)
        if file.is_documentation_page():
            file.content_string = _linked(_markdown(path), file.src_uri, waiting)
        files.append(file)
    return files


def on_page_content(html, page, **_):
    """Link each page that a docstring names, as in "docs/results.md defines every figure"."""

    def link(match):
        if not (ROOT / match[0]).exists():
            log.warning("A docstring names %s, which does not exist.", match[0])
        return f'<a href="{match[1]}.html">{match[0]}</a>'

    is_reference = page.file.src_uri == "docs/python.md"
    return re.sub(r"docs/([\w-]+)\.md", link, html) if is_reference else html


def _address(path):
    """Where a path is in the site. A folder, or a file such as LICENSE, becomes a page."""
    if (ROOT / path).is_dir():
        return f"{path}/contents.md"
    return path if Path(path).suffix else f"{path}.md"


def _markdown(path):
    source = ROOT / path
    if source.is_dir():
        names = sorted(x.name for x in source.iterdir() if not x.name.startswith((".", "_")))
        return f"# {path}\n\n" + "".join(f"- [{name}]({quote(name)})\n" for name in names)
    text = source.read_text("utf-8")
    return text if source.suffix else f"# {path}\n\n```text\n{text}\n```\n"


def _linked(markdown, page, waiting):
    """The page with its links turned to the site's addresses. Their targets join `waiting`."""
    folder = posixpath.dirname(page)

    def address(match):
        path = posixpath.normpath(posixpath.join(folder, unquote(match[0])))
        if path.startswith(("..", "/")) or not (ROOT / path).exists():
            log.warning("%s links to %s, which is not in the repository.", page, match[0])
            return match[0]
        waiting.append(path)
        return quote(posixpath.relpath(_address(path), folder or "."))

    return LINK.sub(address, markdown)
