"""Downloads one file over HTTP, and carries on from where an earlier try stopped."""

import re
import time
from http.client import HTTPException, HTTPResponse
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request, build_opener

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Reporter

LARGEST_BYTES = 2 << 30
TIMEOUT_S = 30.0
PAUSES_S = (1.0, 3.0)
"""Before each new try, while the tries get no further."""

_BLOCK_BYTES = 1 << 16
_MIB = 1 << 20


class _TransientError(Exception):
    """A fault of the network or the server, which may pass."""


def download(url: str, file: Path, about_mib: int, reporter: Reporter) -> None:
    """Add to `file` what it lacks. Whether the old and new parts fit together is for the caller to check."""
    furthest, pauses = _size(file), list(PAUSES_S)
    while True:
        try:
            return _try(url, file, about_mib, reporter)
        except _TransientError as error:
            if _size(file) > furthest:
                furthest, pauses = _size(file), list(PAUSES_S)
            if not pauses:
                kept = f", which carries on from byte {_size(file):,}" if _size(file) else ""
                raise ImuforgeError(
                    f"cannot download {url} ({error}); check the connection and fetch again{kept}"
                ) from None
        time.sleep(pauses.pop(0))


def _size(file: Path) -> int:
    return file.stat().st_size if file.exists() else 0


def _try(url: str, file: Path, about_mib: int, reporter: Reporter) -> None:
    if not (response := _request(url, _size(file))):
        return
    with response:
        if urlsplit(response.url).scheme not in ("https", urlsplit(url).scheme):
            raise ImuforgeError(f"{url} leads to {response.url}, which is not encrypted; give --mirror another address")
        first, total = _span(response)
        if first not in (0, _size(file)):
            file.unlink(missing_ok=True)
            raise _TransientError("the server sent another part than was asked for")
        with file.open("ab" if first else "wb") as output:

            def copy() -> int:
                if max(total or 0, output.tell()) > LARGEST_BYTES:
                    output.truncate(0)
                    raise ImuforgeError(f"{url} is far larger than the data set; give --mirror another address")
                return output.write(_receive(response))

            for mib in reporter.track(range(-(-total // _MIB) if total else about_mib), "Downloading"):
                while output.tell() < (mib + 1) * _MIB and copy():
                    pass
            while copy():
                pass
    if total and _size(file) < total:
        raise _TransientError(f"the connection closed after {_size(file):,} of {total:,} bytes")


def _request(url: str, first: int) -> HTTPResponse | None:
    """Ask for the file from byte `first` on. None if it has nothing there."""
    headers = {"User-Agent": "imuforge"} | ({"Range": f"bytes={first}-"} if first else {})
    try:
        response: HTTPResponse = build_opener().open(Request(url, headers=headers), timeout=TIMEOUT_S)
    except HTTPError as error:
        error.close()
        if error.code == 416 and first:
            return None
        if error.code >= 500 or error.code in (408, 429):
            raise _TransientError(f"HTTP {error.code} {error.reason}") from None
        raise ImuforgeError(
            f"cannot download {url} (HTTP {error.code} {error.reason}); if it has moved, give --mirror its new folder"
        ) from None
    except (OSError, HTTPException, ValueError) as error:
        raise _TransientError(getattr(error, "reason", error)) from None
    return response


def _span(response: HTTPResponse) -> tuple[int, int | None]:
    """Where the reply starts in the file, and the file's length if the server tells. It may ignore a range."""
    if response.status != 206:
        return 0, response.length
    found = re.fullmatch(r"bytes (\d{1,18})-\d+/(?:(\d{1,18})|\*)", response.headers.get("Content-Range", ""))
    return (int(found[1]), int(found[2]) if found[2] else None) if found else (-1, None)


def _receive(response: HTTPResponse) -> bytes:
    try:
        return response.read1(_BLOCK_BYTES)
    except (OSError, HTTPException) as error:
        raise _TransientError(error) from None
