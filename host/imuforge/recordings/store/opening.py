"""Reads a store, and checks everything that it reads."""

import hashlib
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from imuforge_codegen.errors import ImuforgeError

from .. import limits
from ..recording import Samples, Sensor
from .entry import FORMAT, HEART_RATE, VERSION, Contents, Entry

_READ_VALUES = 1 << 21


class OpenStore:
    """A store open for reading. It stays open while its entries live, so an import meanwhile does not disturb them."""

    _file: Any

    def __init__(self, path: Path) -> None:
        self._path = path
        with self._checked():
            with path.open("rb") as file:  # for the system's own word on a file that cannot be read
                self._size = os.fstat(file.fileno()).st_size
            self._file = h5py.File(path, "r") if h5py.is_hdf5(path) else None
            ours = _is_ours(self._file)
            version = int(self._file.attrs["version"]) if ours else 0
        if not ours or version > VERSION:
            self.close()
            raise ImuforgeError(
                f"{path} is a store of version {version}, and this imuforge knows up to {VERSION}; upgrade imuforge"
                if ours
                else f"{path} is not an imuforge store; give a file that `imuforge import` wrote, or another path"
            )

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def additions(self) -> list[str]:
        """What another program has put at the top of the file."""
        with self._checked():
            return sorted({*self._file, *self._file.attrs} - {"subjects", "warnings", "format", "version", "count"})

    def contents(self) -> Contents:
        with self._checked():
            subjects = _member(self._file, "subjects")
            groups = [_member(subjects, name) for name in subjects]
            numbered = {int(name): self._entry(group, name) for group in groups for name in group}
            _require(len(numbered) == self._file.attrs["count"] > 0, "a recording is missing")
            table = self._table(self._file, "warnings")
            warnings = table[()]
            _require(hashlib.sha256(warnings).hexdigest() == _text(table.attrs["sha256"]), "a checksum is wrong")
            return Contents([numbered[number] for number in sorted(numbered)], list(map(_text, warnings)))

    def _table(self, group: Any, name: str) -> Any:
        table = _member(group, name)
        _require(not (table.external or table.is_virtual), "it refers to another file")
        _require(table.nbytes <= limits.ARCHIVE_EXPANSION * self._size, "a table is too large for it")
        return table

    def _entry(self, group: Any, name: str) -> Entry:
        table = self._table(group, name)
        attributes = dict(table.attrs)
        columns = list(map(_text, attributes["columns"]))
        named: list[Any] = [column.split(".")[:2] for column in columns[::3] if column != HEART_RATE]
        subject, label, assignment = (
            _text(attributes[k]) if k in attributes else None for k in ("subject", "label", "assignment")
        )
        _require(assignment in (None, "train", "test"), "an assignment is neither train nor test")
        entry = Entry(
            source=_text(attributes["source"]),
            subject=subject,
            label=label,
            assignment=assignment,  # type: ignore[arg-type]
            rate_hz=float(attributes["rate_hz"]),
            start_s=float(attributes["start_s"]),
            sensors=tuple(Sensor(*parts) for parts in named),
            has_heart_rate=HEART_RATE in columns,
            rows=len(table),
            source_sha256=_text(attributes["source_sha256"]),
            blocks=partial(self._blocks, group, name, 3 * len(named)),
        )
        _require(0 < entry.rate_hz < math.inf and math.isfinite(entry.start_s), "a rate or a time is impossible")
        _require(
            (entry.columns, entry.units) == (columns, list(map(_text, attributes["units"])))
            and (table.shape, table.dtype) == ((entry.rows, len(columns)), np.dtype("<f4"))
            and bool(entry.rows and named),
            f"the columns or units of {entry.source} have been changed",
        )
        return entry

    def _blocks(self, group: Any, name: str, channels: int) -> Iterator[Samples]:
        with self._checked():
            table, digest = group[name], hashlib.sha256()
            fault = f"the samples of {_text(table.attrs['source'])} fail their checksum"
            step = _READ_VALUES // table.shape[1]
            for first in range(0, len(table), step):
                block = table[first : first + step]
                digest.update(block)
                _require(np.isfinite(block[:, :channels]).all(), fault)
                _require(first + step < len(table) or digest.hexdigest() == _text(table.attrs["sha256"]), fault)
                yield block

    @contextmanager
    def _checked(self) -> Iterator[None]:
        """h5py reports damage as whichever built-in error is nearest to HDF5's own."""
        try:
            yield
        except (OSError, KeyError, ValueError, TypeError, RuntimeError, AttributeError, ImuforgeError) as error:
            if isinstance(error, OSError) and error.errno:
                raise ImuforgeError(
                    f"cannot read {self._path} ({os.strerror(error.errno)}); "
                    "check its path and permissions, and that no other program is writing it"
                ) from None
            cause = f" ({error})" if isinstance(error, _DamageError) else ""
            raise ImuforgeError(
                f"{self._path} is damaged or cut short{cause}; restore a copy, or import the files into a new store"
            ) from None


class _DamageError(ValueError):
    """Damage that can be put in words."""


def _require(sound: object, fault: str) -> None:
    if not sound:
        raise _DamageError(fault)


def _is_ours(file: Any) -> bool:
    attributes = file.attrs.get("format") if file else None
    return isinstance(attributes, bytes) and attributes == FORMAT.encode()


def _member(group: Any, name: str) -> Any:
    _require(isinstance(group.get(name, getlink=True), h5py.HardLink), "a part is missing, or in another file")
    return group[name]


def _text(value: bytes | str) -> str:
    return value if isinstance(value, str) else value.decode()
