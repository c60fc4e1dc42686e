"""Serving the page on the loopback address."""

import secrets
import socket
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from pathlib import Path

import uvicorn
from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response, StreamingResponse
from starlette.routing import Route

from planner.app.actions import Asked, PageActions
from planner.app.guard import HOST, Guard
from planner.app.jobs import streamed
from planner.errors import Fault, InputError
from planner.report.render.html.page import document_html

_SCRIPTS = ("server.js", "state.js", "grids.js", "figures.js", "tabs.js", "versions.js", "start.js")
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def serve(model: Path | None, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. `announce` is given the page's address once it can be opened."""
    actions, page = PageActions(model), _page()

    async def act(request: Request) -> Response:
        try:
            asked = Asked.model_validate_json(await request.body())
        except ValidationError as error:
            fault = error.errors()[0]
            return PlainTextResponse(f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}.", 400)
        lines = streamed(partial(actions.run, asked))
        return StreamingResponse(lines, headers=_HEADERS, media_type="application/x-ndjson")

    routes = [
        Route("/", lambda _: HTMLResponse(page, headers=_HEADERS)),
        Route("/api", act, methods=["POST"]),
    ]
    with _listening(port) as listener:
        guard = Guard(
            Starlette(routes=routes), secrets.token_urlsafe(24), listener.getsockname()[1]
        )
        config = uvicorn.Config(
            guard,
            interface="asgi3",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            log_level="warning",
            timeout_graceful_shutdown=1,
        )
        announce(f"http://{HOST}:{guard.port}/?token={guard.token}")
        uvicorn.Server(config).run([listener])


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        cause = f"is {port}, which cannot be used: {error.strerror}"
        raise InputError(
            [Fault(("--port",), cause, "Give another, or 0 for a free one.")]
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each short line waits 40 ms
    return listener


def _page() -> str:
    def read(name: str) -> str:
        return files("planner.app.page").joinpath(name).read_text("utf-8")

    return document_html(read("page.html"), read("page.css"), list(map(read, _SCRIPTS)))
