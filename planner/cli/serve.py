"""planner serve."""

import json
import webbrowser
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Annotated

import typer

from planner.cli.shared import AsJson


def serve(
    model: Annotated[
        Path | None, typer.Argument(help="A model, or its folder. Without one: the examples.")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the page's address.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Plan live, on a page that is served to this machine alone."""
    from planner.app import server

    def announce(url: str) -> None:
        document = json.dumps({"status": "serving", "url": url})
        print(document if as_json else f"Planner is at {url}\nPress Ctrl+C to stop.", flush=True)
        if not no_browser:
            Thread(target=webbrowser.open, args=[url], daemon=True).start()

    with suppress(KeyboardInterrupt):
        server.serve(model, port, announce)
