"""Opens the files that hold arrays: MATLAB's, NumPy's, Parquet and JSON. None of them is ever unpickled."""

import json
import re
import struct
import warnings
import zipfile
import zlib
from functools import partial
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

import numpy as np

from ... import limits
from ...file import File
from .. import column_names, json_cbor
from ..columns import NoHeaderError, UnclearError
from ..layout import Layout
from . import matlab
from .parquet import parquet_layout
from .variables import variables_layout

_NPY = b"\x93NUMPY"
_SENSORS = [(kind, "") for kind in ("acc", "linacc", "gyro", "mag")]
_DAMAGE = (
    *(ValueError, TypeError, LookupError, EOFError, OSError, RuntimeError, ZeroDivisionError, SyntaxError, TokenError),
    *(AttributeError, struct.error, zlib.error, zipfile.BadZipFile),
)


def array_file_layout(file: File, start: bytes) -> Layout | None:
    """The table of a file that starts so, if it is of one of these kinds."""
    size = file.path.stat().st_size
    expanded = max(limits.ARCHIVE_FREE_BYTES, limits.ARCHIVE_EXPANSION * size)
    most = min(limits.ARRAY_BYTES, expanded)
    try:
        if start.startswith(b"PAR1"):
            return parquet_layout(file, expanded)
        is_matlab = start.startswith(b"MATLAB") and start[126:128] in (b"IM", b"MI")
        if is_matlab or start.startswith(_NPY) or is_npz(start):
            if size > limits.ARRAY_BYTES:
                raise OverflowError
            load = matlab.load if is_matlab else _load_npz if is_npz(start) else _load_npy
            return variables_layout(file, partial(load, file.path, most))
        return _json_layout(file) if _is_json_of_samples(start) else None
    except (OverflowError, MemoryError):
        raise UnclearError(
            f"{file} unpacks to over {limits.ARRAY_BYTES >> 30} GiB, over {limits.ARCHIVE_EXPANSION} times its size, "
            f"or over {limits.TAKES:,} arrays; split it, or save it as CSV"
        ) from None
    except _DAMAGE as error:
        cause = " ".join(str(error).split())[:120]
        raise UnclearError(f"{file} cannot be read ({cause}); save it again, or as CSV") from None


def is_npz(start: bytes) -> bool:
    """Whether a file starts as a zip file of NumPy's does, with an array that lies in no folder."""
    name = start[30 : 30 + int.from_bytes(start[26:28], "little")]
    return start.startswith(b"PK\3\4") and name.endswith(b".npy") and b"/" not in name


def _load_npy(path: Path, most_bytes: int) -> dict[str, Any]:
    """One array. That of `X_train.npy` comes with its labels, from `y_train.npy`."""
    paths = {path.stem if column_names.sensor_in(path.stem)[0] else "": path}
    for letter in "yY" if re.match("[xX](?![a-z])", path.name) else "":
        if (labels := path.with_name(letter + path.name[1:])).is_file() and not path.with_name(
            "z" + path.name[1:]
        ).exists():
            paths["label"] = labels
    arrays = {}
    for name, own in paths.items():
        with own.open("rb") as stream:
            arrays[name] = _npy(stream, own.name, most_bytes)
    return arrays


def _load_npz(path: Path, most_bytes: int) -> dict[str, Any]:
    with zipfile.ZipFile(path) as zipped:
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
    warnings.filterwarnings("ignore", "Reading `.npy` or `.npz` file required additional header parsing")  # Python 2's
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


def _json_layout(file: File) -> Layout | None:
    """None for a document with no table of axes, such as a model file or a mapping, which name sensors too."""
    try:
        layout = variables_layout(file, partial(_load_json, file))
    except NoHeaderError:
        return None
    axes = sum(bool(column_names.axis_in(name)) for name in layout.header)
    return layout if axes >= 3 and len(layout.lines) > 3 else None


def _load_json(file: File) -> Any:
    """A document, or one record on each line."""
    try:
        return json_cbor.load(file.path, str(file))
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        return [json.loads(line) for line in error.doc.splitlines() if line.strip()]
