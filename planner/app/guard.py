"""Refusing every request that does not come from this run's own page."""

import secrets
from dataclasses import dataclass

from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

HOST = "127.0.0.1"
MOST_BYTES = 1_000_000


@dataclass(frozen=True)
class Guard:
    """The token stops other users and sites, and the check of Host a name that is pointed here."""

    app: ASGIApp
    token: str
    port: int

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(Request(scope))
        await (refusal or self.app)(scope, receive, send)

    def _refusal(self, request: Request) -> PlainTextResponse | None:
        headers, token = request.headers, request.query_params.get("token", "")
        host = headers.get("host")
        is_here = host in (f"{HOST}:{self.port}", f"localhost:{self.port}")
        if not is_here or headers.get("origin") not in (None, f"http://{host}"):
            return PlainTextResponse("Planner answers only its own page on this machine.", 403)
        if not secrets.compare_digest(token.encode(), self.token.encode()):
            return PlainTextResponse("Open the address that planner serve printed, in full.", 403)
        if "transfer-encoding" in headers:
            return PlainTextResponse("A request must state its length.", 411)
        if int(headers.get("content-length", 0)) > MOST_BYTES:
            return PlainTextResponse(f"A request may have at most {MOST_BYTES:,} bytes.", 413)
        return None
