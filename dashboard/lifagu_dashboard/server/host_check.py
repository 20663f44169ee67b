"""A server on loopback answers only to its own names.

A web page elsewhere can make its own name resolve to 127.0.0.1 (DNS rebinding), and the browser then lets it
use this server. Its requests still carry that name in their Host header, so they can be told apart.
"""

import re

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from . import hosting

_HOST = re.compile(r"(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<name>[^:]+?)\.?)(?::[0-9]{1,5})?")
_REFUSAL = (
    "This LIFAGU serves only its own machine, under the address that it printed. "
    "To serve it under another name, start it with --host, or behind a proxy with --public-url."
)


def is_own(host: str) -> bool:
    """Whether a Host header names this server. Any port will do, so that a forwarded one works."""
    if hosting.current.names is None:
        return True
    found = _HOST.fullmatch(host.lower())
    return found is not None and (found["ipv6"] or found["name"]) in hosting.current.names


class HostCheck:
    """Middleware that refuses pages, files and websockets asked for under another name."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        respond: ASGIApp = self._app
        if scope["type"] != "lifespan" and not is_own(Headers(scope=scope).get("host", "")):
            respond = PlainTextResponse(_REFUSAL, 403) if scope["type"] == "http" else WebSocketClose()
        await respond(scope, receive, send)
