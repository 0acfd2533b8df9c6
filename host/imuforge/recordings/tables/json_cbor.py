"""Loads JSON and CBOR, which are parsed whole. One byte can become a list, so their items are counted first."""

import io
import json
import re
from pathlib import Path
from typing import Any

from imuforge_codegen.errors import ImuforgeError

from .. import limits
from . import decoding

DAMAGE = (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError, ZeroDivisionError)
"""What loading a document, and looking in it, may raise."""

_NUMBER = rb"(?:[\x00-\x17\x20-\x37\xf6]|[\x18\x38].|[\x19\x39\xf9]..|[\x1a\x3a\xfa].{4}|[\x1b\x3b\xfb].{8})"
_RUN = 256
_TRIPLES = re.compile(
    rb"(?:(?:(?:[\x83-\x97\x9f]|\x98.|\x99..)%b{3}|%b{1,3})\xff?){1,%d}" % (_NUMBER, _NUMBER, _RUN), re.DOTALL
)
"""A run of CBOR's numbers by threes, with the starts and ends of the rows that hold them."""
_BYTES, _TEXT, _ARRAY, _MAP, _TAG = range(2, 7)
_DATE_TAGS = (0, 1)


def is_json(path: Path) -> bool:
    """Whether a file starts and ends as a JSON object does, in any encoding. A table may have one as its title."""
    with path.open("rb") as stream:
        start = stream.read(256).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
        if not re.match(rb'\s*\{\s*"', start):
            return False
        stream.seek(max(0, stream.seek(0, io.SEEK_END) - 256))
        return stream.read().rstrip(b"\0 \t\r\n").endswith(b"}")


def load(path: Path, shown: str) -> Any:
    """Parse JSON or CBOR. Damage raises `ValueError`, or `RecursionError` for JSON that is nested too deeply."""
    if path.stat().st_size > limits.WHOLE_FILE_BYTES:
        raise ImuforgeError(f"{shown} is over {limits.WHOLE_FILE_BYTES >> 20} MiB; export it as CSV")
    content = path.read_bytes()
    is_cbor = bool(content) and 0xA0 < content[0] < 0xC0
    if not (_cbor_fits if is_cbor else _json_fits)(content):
        raise ImuforgeError(f"{shown} holds too many items to read whole; export it as CSV")
    if is_cbor:
        import cbor2

        try:
            return cbor2.load(io.BytesIO(content), max_depth=limits.NESTING)
        except cbor2.CBORError as error:
            raise ValueError(error) from None
    try:
        return json.loads(content)
    except UnicodeDecodeError:
        return json.loads(content.decode(decoding.FALLBACK, "replace"))


def damaged(shown: str, writer: str, error: Exception) -> ImuforgeError:
    cause = f"it lacks {error}" if isinstance(error, KeyError) else " ".join(str(error).split())[:100]
    return ImuforgeError(f"{shown} is not as {writer} writes it ({cause}); export it again")


def _json_fits(content: bytes) -> bool:
    rows = content.count(b"[") + content.count(b"{")
    return max(rows, content.count(b",") // 3) <= limits.DOCUMENT_ROWS


def _cbor_fits(content: bytes) -> bool:
    """Whether CBOR has few enough items. Any but a number counts as a whole run of them: recordings have dozens."""
    at = 0
    for _ in range(limits.DOCUMENT_ROWS // _RUN):
        if at >= len(content):
            return True
        if run := _TRIPLES.match(content, at):
            at = run.end()
            continue
        kind, short = divmod(content[at], 32)
        width = 1 << (short - 24) if 24 <= short < 28 else 0
        size = int.from_bytes(content[at + 1 : at + 1 + width], "big") if short >= 24 else short
        at += 1 + width
        if kind == _TAG and size not in _DATE_TAGS:  # references, above all, can multiply an item without bound
            raise ValueError(f"it uses CBOR's tag {size}")
        if kind in (_BYTES, _TEXT, _ARRAY, _MAP) and size > len(content) - at:
            raise ValueError("it is cut short")
        at += size if kind in (_BYTES, _TEXT) else 0
    return False
