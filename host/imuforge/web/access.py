"""Keeps other accounts on this computer out: by whose a connection is, or by a token."""

import re
import secrets
from collections.abc import Collection

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from imuforge_codegen.errors import ImuforgeError

from .accounts import owner_of


class AccountMiddleware:
    """Refuses each request whose connection is not from one of these accounts."""

    def __init__(self, app: ASGIApp, accounts: Collection[int]) -> None:
        self._app, self._accounts = app, accounts

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app, client = self._app, scope["client"]
        if not client or await run_in_threadpool(owner_of, client, scope["server"]) not in self._accounts:
            remedy = "start your own `imuforge serve`, or have this one started with --token"
            app = JSONResponse({"error": f"this page belongs to another account on this computer; {remedy}"}, 403)
        await app(scope, receive, send)


class TokenMiddleware:
    """Refuses each request that lacks the token: as `?token=`, in `Authorization`, or in the cookie that it sets."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token
        self._cookie = f"imuforge-{port}"  # a browser shares cookies between ports

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_cookie(message: Message) -> None:
            if message["type"] == "http.response.start":
                cookie = f"{self._cookie}={self._token}; Path=/; HttpOnly; SameSite=Lax"
                MutableHeaders(scope=message).append("Set-Cookie", cookie)
            await send(message)

        request = HTTPConnection(scope)
        in_header = request.headers.get("authorization", "").partition(" ")[2]
        if self._matches(request.query_params.get("token", "")):
            await self._app(scope, receive, send_with_cookie)
        elif self._matches(request.cookies.get(self._cookie, "")) or self._matches(in_header):
            await self._app(scope, receive, send)
        else:
            message = "this page needs its token; open the whole address that `imuforge serve` printed"
            await JSONResponse({"error": message}, 403)(scope, receive, send)

    def _matches(self, given: str) -> bool:
        return secrets.compare_digest(given.encode(errors="replace"), self._token.encode())


def choose_token(token: str | bool | None) -> str | None:
    """The token given, checked to be safe in an address and a cookie. True stands for a random one."""
    if token is None or isinstance(token, bool):
        return secrets.token_hex(24) if token else None
    if not re.fullmatch(r"[\w~-]{1,200}", token, re.ASCII):
        raise ImuforgeError(
            f"--token cannot be {token!r}; give letters, digits, _ and -, or put it last and alone for a random one"
        )
    return token
