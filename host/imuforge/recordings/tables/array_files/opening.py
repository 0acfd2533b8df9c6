"""Opens the files that hold arrays: MATLAB's, NumPy's, Parquet and JSON. None of them is ever unpickled."""

import json
import re
import struct
import zipfile
import zlib
from collections.abc import Callable
from tokenize import TokenError
from typing import IO, Any

import numpy as np

from imuforge_codegen.errors import ImuforgeError

from ... import limits
from ...file import File
from .. import column_names, json_cbor
from ..layout import Layout
from . import matlab
from .parquet import parquet_layout
from .variables import variables_layout

_SENSORS = [(kind, "") for kind in ("acc", "linacc", "gyro", "mag")]
_DAMAGE = (
    *(ValueError, TypeError, LookupError, EOFError, OSError, RuntimeError, ZeroDivisionError, SyntaxError, TokenError),
    *(struct.error, zlib.error, zipfile.BadZipFile),
)


def array_file_layout(file: File, start: bytes) -> Layout | None:
    """The table of a file that starts so, if it is of one of these kinds."""
    size = file.path.stat().st_size
    expanded = max(limits.ARCHIVE_FREE_BYTES, limits.ARCHIVE_EXPANSION * size)
    most = min(limits.ARRAY_BYTES, expanded)
    load: Callable[[], Any]
    try:
        if start.startswith(b"PAR1"):
            return parquet_layout(file, expanded)
        if start.startswith(b"MATLAB") and start[126:128] in (b"IM", b"MI"):
            load = lambda: matlab.load(file.path, most)  # noqa: E731
        elif start.startswith((b"\x93NUMPY", b"PK\3\4")) and (start[:2] != b"PK" or is_npz(start)):
            load = lambda: _load_numpy(file, most)  # noqa: E731
        elif _is_json_of_samples(start):
            load = lambda: _load_json(file)  # noqa: E731
        else:
            return None
        if size > limits.ARRAY_BYTES:
            raise OverflowError
        return variables_layout(file, load)
    except (OverflowError, MemoryError):
        raise ImuforgeError(
            f"{file} unpacks to over {limits.ARRAY_BYTES >> 30} GiB, over {limits.ARCHIVE_EXPANSION} times its size, "
            f"or over {limits.TAKES:,} arrays; split it, or save it as CSV"
        ) from None
    except _DAMAGE as error:
        cause = " ".join(str(error).split())[:120]
        raise ImuforgeError(f"{file} cannot be read ({cause}); save it again, or as CSV") from None


def is_npz(start: bytes) -> bool:
    """Whether a file starts as a zip file of NumPy's does, with an array that lies in no folder."""
    name = start[30 : 30 + int.from_bytes(start[26:28], "little")]
    return start.startswith(b"PK\3\4") and name.endswith(b".npy") and b"/" not in name


def _load_numpy(file: File, most_bytes: int) -> dict[str, Any]:
    if not zipfile.is_zipfile(file.path) or file.path.suffix.lower() == ".npy":
        with file.path.open("rb") as stream:
            return {file.path.stem if column_names.sensor_of(file) else "": _npy(stream, "its array", most_bytes)}
    with zipfile.ZipFile(file.path) as zipped:
        members = [info for info in zipped.infolist() if info.filename.endswith(".npy")]
        if sum(info.file_size for info in members) > most_bytes or len(members) > limits.TAKES:
            raise OverflowError
        arrays = {}
        for info in members:
            with zipped.open(info) as member:
                name = info.filename.removesuffix(".npy")
                arrays[name] = _npy(member, name, info.file_size)
        return arrays


def _npy(stream: IO[bytes], name: str, most_bytes: int) -> Any:
    npy = np.lib.format
    shape, _, dtype = (npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0)(
        stream
    )
    if dtype.hasobject:
        raise ValueError(
            f"{name[:30]} is pickled, and a pickle can run code; convert it with astype(str) or astype(float)"
        )
    if np.prod(shape, dtype=float) * max(1, dtype.itemsize) > most_bytes:
        raise OverflowError
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)


def _is_json_of_samples(start: bytes) -> bool:
    """Whether a file starts as JSON, with numbers under a key that names an axis or a sensor."""
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode(errors="replace")
    if not re.match(r'\s*(?:\[\s*)?\{\s*"', text):
        return False
    keys = set(re.findall(r'"([^"\n]{1,40})"\s*:[\s\["]*-?\d', text))
    return any(column_names.axis_in(key) or column_names.sensor_in(key) in _SENSORS for key in keys)


def _load_json(file: File) -> Any:
    """A document, or one record on each line."""
    try:
        return json_cbor.load(file.path, str(file))
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        return [json.loads(line) for line in error.doc.splitlines() if line.strip()]
