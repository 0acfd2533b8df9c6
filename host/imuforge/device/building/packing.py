"""MicroPython sources in the two forms that go onto a board: as they are, or compressed into one file.

A file takes whole blocks of 4 KiB, so a small file system cannot hold the sources one by one. They are packed as text,
not as bytecode, which would tie them to one version of MicroPython. Every file ends in a seal: a checksum, by which
`flash` tells what it wrote from what the user wrote or changed.
"""

import ast
import io
import tokenize
import zlib
from collections.abc import Mapping

from ...files import shipped

MAIN, PACK = "main.py", "imuforge.pack"

_WINDOW_BITS = 12
"""The board takes 4 KiB of heap to read a packed file. The usual 32 KiB would save under 2% of the pack."""


def plain(sources: Mapping[str, bytes]) -> dict[str, bytes]:
    return {name: _sealed(source) for name, source in sources.items()}


def packed(sources: Mapping[str, bytes]) -> dict[str, bytes]:
    """The pack, and the main.py that reads it, which describes its format."""
    pack = b"# imuforge pack 1\n"
    for name, source in sources.items():
        stream = compressed(source)
        pack += f"{'imuforge_main.py' if name == MAIN else name} {len(stream)}\n".encode() + stream
    return plain({PACK: pack, MAIN: (shipped("firmware") / "micropython" / "packed" / MAIN).read_bytes()})


def compressed(source: bytes) -> bytes:
    return zlib.compress(without_comments(source.decode()).encode(), 9, _WINDOW_BITS)


def without_comments(source: str) -> str:
    """Source with no comments and empty docstrings. Each line keeps its number, so a traceback fits the original."""
    lines = source.split("\n")
    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        if token.type == tokenize.COMMENT:
            row, column = token.start
            lines[row - 1] = lines[row - 1][:column].rstrip()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
            docstring = node.body[0]
            first, end = docstring.lineno - 1, docstring.end_lineno or docstring.lineno
            lines[first:end] = [lines[first][: docstring.col_offset] + '""'] + [""] * (end - first - 1)
    return "\n".join(lines)


def _sealed(content: bytes) -> bytes:
    """firmware/micropython/survey.py checks it."""
    return content + b"# Sealed by imuforge: %08x\n" % zlib.crc32(content)
