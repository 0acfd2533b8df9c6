"""Loads a MATLAB file's variables. Their declared sizes are checked first, since SciPy and h5py take them on trust."""

import io
import math
import struct
import warnings
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from ... import limits

_MATRIX, _COMPRESSED = 14, 15
_VALUES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)
"""The types of element that hold numbers or text."""
_CELL, _STRUCT, _CHAR, _FIRST_NUMERIC, _LAST_NUMERIC = 1, 2, 4, 6, 15
_COMPLEX = 0x800
_HEADER_BYTES = 128


def load(path: Path, most_bytes: int) -> dict[str, Any]:
    """The arrays, cells and structures of a file of version 5 to 7.3. Damage and excess raise `ValueError`."""
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES)
        if header.startswith(b"MATLAB 7.3"):
            return _load_hdf5(path, most_bytes)
        content = memoryview(file.read())
    from scipy.io import loadmat

    order, variables, objects = "<" if header.endswith(b"IM") else ">", list[bytes | memoryview](), 0
    for kind, body in _elements(content, order):
        if kind == _COMPRESSED:
            inflated = zlib.decompressobj().decompress(body, most_bytes + 1)
            if (most_bytes := most_bytes - len(inflated)) < 0:
                raise OverflowError
            ((kind, body),) = _elements(memoryview(inflated), order)
        if kind == _MATRIX and _is_plain(body, order, 0):
            variables += [struct.pack(f"{order}II", kind, len(body)), body]
        else:
            objects += 1
    with warnings.catch_warnings(action="ignore"):
        loaded = loadmat(io.BytesIO(b"".join([header, *variables])), simplify_cells=True)
    loaded = {name: own for name, own in loaded.items() if not name.startswith("__")}
    if objects and not any(isinstance(own, dict | list | np.ndarray) for own in loaded.values()):
        raise ValueError("it holds a table or another object, which only MATLAB reads; convert that with table2array")
    return loaded


def _elements(content: memoryview, order: str) -> list[tuple[int, memoryview]]:
    """Each element's type and bytes. One of up to four bytes shares eight with its tag."""
    elements, at = list[tuple[int, memoryview]](), 0
    while at < len(content):
        kind, size = struct.unpack_from(f"{order}II", content, at)
        kind, size, start = (kind & 0xFFFF, kind >> 16, at + 4) if kind >> 16 else (kind, size, at + 8)
        if start + size > len(content) or (start == at + 4 and size > 4):
            raise ValueError("it is cut short")
        if len(elements) > limits.TAKES:
            raise OverflowError
        elements.append((kind, content[start : start + size]))
        at = start + size + (0 if kind == _COMPRESSED else -(start + size - at) % 8)
    return elements


def _is_plain(matrix: memoryview, order: str, depth: int) -> bool:
    """Whether a variable holds only real numbers and text. Raises if it declares more than it holds."""
    if not (parts := _elements(matrix, order)):
        return True
    (flags,) = struct.unpack_from(f"{order}I", parts[0][1])
    kind = flags & 0xFF
    if flags & _COMPLEX or not (kind in (_CELL, _STRUCT, _CHAR) or _FIRST_NUMERIC <= kind <= _LAST_NUMERIC):
        return False
    shape = np.frombuffer(parts[1][1], f"{order}i4").tolist()
    count, held = math.prod(shape), parts[5:] if kind == _STRUCT else parts[3:]
    if depth > limits.NESTING or min(shape) < 0 or max(shape) > len(matrix) or len(parts[0][1]) != 8:
        raise ValueError("a variable is nested too deeply, or has an impossible size")
    if kind in (_CELL, _STRUCT):
        fields = 1 if kind == _CELL else len(parts[4][1]) // struct.unpack_from(f"{order}I", parts[3][1])[0]
        is_whole = len(held) == count * fields and count <= len(matrix) and all(own == _MATRIX for own, _ in held)
    else:
        is_whole = len(held) == 1 and held[0][0] in _VALUES and count <= len(matrix)
    if not is_whole:
        raise ValueError("a variable does not hold what it declares")
    return kind not in (_CELL, _STRUCT) or all(_is_plain(body, order, depth + 1) for _, body in held)


def _load_hdf5(path: Path, most_bytes: int) -> dict[str, Any]:
    """Version 7.3 is HDF5, with each array transposed. Nothing is followed out of the file."""
    import h5py

    left, items = most_bytes, limits.TAKES

    def value(node: Any, depth: int) -> Any:
        nonlocal left, items
        if (items := items - 1) < 0 or depth > limits.NESTING:
            raise OverflowError
        if isinstance(node, h5py.Group):
            names = (own for own in node if own[0] != "#" and isinstance(node.get(own, getlink=True), h5py.HardLink))
            return {name: value(node[name], depth + 1) for name in names}
        is_cell = h5py.check_ref_dtype(node.dtype) is h5py.Reference
        if node.external or node.is_virtual or "MATLAB_empty" in node.attrs or "MATLAB_object_decode" in node.attrs:
            return None
        if not is_cell and node.dtype.kind not in "fiu":
            return None
        if (left := left - node.size * node.dtype.itemsize) < 0:
            raise OverflowError
        array = np.asarray(node[()]).T
        if is_cell:
            return [value(node.file[reference], depth + 1) for reference in array.ravel()]
        if node.attrs.get("MATLAB_class") == b"char":
            return (
                np.array(["".join(map(chr, row)).strip() for row in np.atleast_2d(array).tolist()]).squeeze().tolist()
            )
        return array

    with h5py.File(path, "r") as file:
        return dict(value(file, 0))
