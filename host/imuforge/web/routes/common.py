"""What every route uses: the server's state, and the two kinds of response."""

import json
from collections.abc import Iterable
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import Depends, Request
from fastapi.responses import JSONResponse, Response, StreamingResponse

from ..state import State


def as_json(content: object, status: int = 200) -> Response:
    """A JSON response, in ASCII since a file's name need not be sound Unicode."""
    return Response(json.dumps(content), status, media_type=JSONResponse.media_type)


def as_download(name: str, content: Iterable[str | bytes]) -> Response:
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='', errors='replace')}"}
    return StreamingResponse(content, media_type="application/octet-stream", headers=headers)


async def _shared(request: Request) -> Any:
    return request.app.state.shared


Shared = Annotated[State, Depends(_shared)]
