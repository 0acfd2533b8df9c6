"""Keeps other sites out. A browser lets any of them ask loopback, by its address or by a name of theirs."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

UPLOADS = "/api/uploads/"
"""These are limited as they are written. All other requests are small."""

_LONGEST_REQUEST = 1 << 16

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class SameOriginMiddleware:
    """Refuses cross-site and oversized requests, and adds security headers to every response."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        self._hosts = {
            name + end for name in ("127.0.0.1", "localhost") for end in (f":{port}", "" if port == 80 else f":{port}")
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        headers, app = Headers(scope=scope), self._app
        if not self._is_ours(headers, scope["path"]):
            app = JSONResponse({"error": "only imuforge's own page may ask; open the address that it printed"}, 403)
        elif not (scope["path"].startswith(UPLOADS) or _is_small(headers)):
            app = JSONResponse({"error": f"a request must give its length, of at most {_LONGEST_REQUEST} bytes"}, 413)
        await app(scope, receive, send_with_headers)

    def _is_ours(self, headers: Headers, path: str) -> bool:
        """Whether the page asked, or a link to `/`. An image or a link has no Origin, only Sec-Fetch-Site."""
        host = headers.get("host", "").lower()
        return (
            host in self._hosts
            and all(origin == f"http://{host}" for origin in headers.getlist("origin"))
            and (path == "/" or headers.get("sec-fetch-site", "none") in ("none", "same-origin"))
        )


def _is_small(headers: Headers) -> bool:
    return "transfer-encoding" not in headers and int(headers.get("content-length", 0)) <= _LONGEST_REQUEST
