"""From a file's bytes to whole lines of UTF-8, whatever its encoding and line ends."""

import codecs
import os
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from imuforge_codegen.errors import ImuforgeError

from .. import limits
from ..file import File

BLOCK_BYTES = 4 << 20
FALLBACK = "cp1252"
_CODE_PAGES = (FALLBACK, "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "cp936", "cp950")
_PADDING = b"\0\x1a"


def encodings(start: bytes, declared: str | None) -> tuple[str | None, ...]:
    """What a file that starts so may be in, likeliest first. None is UTF-8 for as long as that fits."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ("utf-32",)
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ("utf-16",)
    written = start.rstrip(_PADDING)
    if written.count(0) > len(written) / 3:
        return ("utf-16-be" if written[::2].count(0) > written[1::2].count(0) else "utf-16-le",)
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return (declared,) if declared else (None, *_CODE_PAGES[1:])
    return (declared if start.isascii() else None,)


def first_lines(start: bytes, encoding: str | None, whole: bool) -> list[str]:
    content = _unix(start.decode(encoding, "replace").encode(errors="replace") if encoding else start)
    content = content.rstrip(_PADDING) if whole else content[: content.rfind(b"\n") + 1]
    return _as_utf8(content.removeprefix(codecs.BOM_UTF8))[0].decode().removesuffix("\n").split("\n")


class Lines(NamedTuple):
    """Whole lines in UTF-8, from `row` of the file on, of which `ends` have their end. Only a file's last may not."""

    content: bytes
    row: int
    ends: int
    is_guessed: bool


def line_blocks(file: File, encoding: str | None, skip: int) -> Iterator[Lines]:
    """A file's lines after the first `skip`, in blocks. One that is not UTF-8 is guessed to be in `FALLBACK`."""
    held, row = b"", 1
    for chunk, is_last in _chunks(file, encoding):
        held = (held + chunk).rstrip(_PADDING) if is_last else held + chunk
        while row <= skip and (end := held.find(b"\n") + 1):
            held, row = held[end:], row + 1
        if not is_last and held.endswith(b"\0"):
            held = held.rstrip(b"\0") + b"\0"  # a logger may set aside far more room than it fills
        _require_short_lines(file, held, row)
        if row > skip and (end := len(held) if is_last else _last_row_end(held)):
            content, is_guessed = _as_utf8(held[:end])
            count = count_of(b"\n", content)
            yield Lines(content, row, count, is_guessed)
            held, row = held[end:], row + count


def count_of(byte: bytes, content: bytes) -> int:
    """Count a byte, several times as fast as `bytes.count`."""
    return int(np.count_nonzero(np.frombuffer(content, np.uint8) == ord(byte)))


def _chunks(file: File, encoding: str | None) -> Iterator[tuple[bytes, bool]]:
    """A file's bytes in chunks, each with whether it is the last, which is never a small remainder of a large file."""
    decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
    with file.path.open("rb") as stream:
        left = os.fstat(stream.fileno()).st_size
        if stream.read(3) != codecs.BOM_UTF8:
            stream.seek(0)
        after_return, is_last = False, False
        while not is_last:
            is_last = left - stream.tell() < 2 * BLOCK_BYTES
            chunk = stream.read(2 * BLOCK_BYTES if is_last else BLOCK_BYTES)
            is_last |= not chunk
            if decoder:
                chunk = decoder.decode(chunk, is_last).encode(errors="replace")
            yield _unix(chunk.removeprefix(b"\n") if after_return else chunk), is_last
            after_return = chunk.endswith(b"\r")


def _unix(content: bytes) -> bytes:
    if b"\r" not in content:
        return content
    codes = np.frombuffer(content, np.uint8)
    if ((codes[:-1] == 13) & (codes[1:] != 10)).any():
        return content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.replace(b"\r", b"") + b"\n" * content.endswith(b"\r")


def _as_utf8(content: bytes) -> tuple[bytes, bool]:
    try:
        if not content.isascii():
            content.decode()
    except UnicodeDecodeError:
        return content.decode(FALLBACK, "replace").encode(), True
    return content, False


def _require_short_lines(file: File, content: bytes, row: int) -> None:
    at = 0
    while len(content) - at > limits.LINE_BYTES:
        if not (end := content.rfind(b"\n", at, at + limits.LINE_BYTES + 1) + 1):
            row += content.count(b"\n", 0, at)
            raise ImuforgeError(
                f"{file}, row {row}: the line is over {limits.LINE_BYTES:,} bytes long; delete the damaged rows"
            )
        at = end


def _last_row_end(content: bytes) -> int:
    """Where the last whole row ends. A line end inside quotes ends no row."""
    last = end = content.rfind(b"\n") + 1
    quotes = count_of(b'"', content) - content.count(b'"', end) if b'"' in content else 0
    while quotes % 2 and last - end < limits.LINE_BYTES:
        earlier = content.rfind(b"\n", 0, end - 1) + 1
        quotes, end = quotes - content.count(b'"', earlier, end), earlier
    return last if quotes % 2 else end


def ends_mid_cell(content: bytes, delimiter: str) -> bool:
    """Whether the last line stops short in its last cell, to judge by the lines before it."""
    *before, last = content[-limits.LINE_BYTES :].split(b"\n")[-21:] if content[-1:] != b"\n" else [b""]
    if len(before) < 5:
        return False
    if last.count(b'"') % 2:
        return True
    *cells, cell = (line.rpartition(delimiter.encode())[2].strip() for line in (*before, last))
    tails = {len(found[0]) if (found := re.search(rb"[.,]\d+([eE][-+]?\d+)?$", own)) else 0 for own in cells}
    if all(tails):
        exponent = all(b"e" in own.lower() for own in cells) and b"e" not in cell.lower()
        return exponent or (len(tails) == 1 and len(cell.lstrip(b"-+0123456789")) < min(tails))
    return len(set(cells[-5:])) == 1 and cell != cells[-1] and cells[-1].startswith(cell) and not cell.isdigit()
