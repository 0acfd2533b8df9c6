"""Writes a whole store beside the old one, and puts it in its place in one step."""

import hashlib
import io
import os
import re
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ...reporter import Reporter
from .entry import FORMAT, VERSION, Contents, Entry

_HDF5_FORMAT = ("v108", "v108")
"""The oldest that has checksums on its own structures."""


class _Output(io.FileIO):
    """Keeps a failed write from HDF5, which cannot close a file after one and may crash the process in trying."""

    failure: OSError | None = None

    def write(self, content: Any) -> int:
        rest = whole = memoryview(content).cast("B")
        try:
            while rest and not self.failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error.with_traceback(None)
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error.with_traceback(None)
            return 0

    def check(self) -> None:
        if self.failure:
            raise self.failure


def staging_path(store: Path) -> Path:
    """Where the lock's holder writes the new store: the same each time, so that a killed import's file goes later."""
    return store.with_name(f".{store.name}.tmp")


def write_staged(store: Path, contents: Contents, reporter: Reporter) -> None:
    with _Output(staging_path(store), "x+") as output:
        if store.exists():
            with suppress(OSError):  # not every file system has modes
                shutil.copymode(store, staging_path(store))
        try:
            with h5py.File(output, "w", libver=_HDF5_FORMAT) as file:
                file.attrs.update(format=_texts([FORMAT]).reshape(()), version=VERSION, count=len(contents.entries))
                warnings = _texts(contents.warnings)
                _describe(file.create_dataset("warnings", data=warnings), sha256=hashlib.sha256(warnings).hexdigest())
                for number, entry in enumerate(reporter.track(contents.entries, "Writing")):
                    group = file.require_group(f"subjects/{_group_name(entry.subject)}")
                    _write_entry(group, f"{number:06}", entry, output)
        finally:
            output.check()
        os.fsync(output.fileno())


def commit(store: Path) -> None:
    """Replace the store with the staged one, durably."""
    staging_path(store).replace(store)
    with suppress(OSError):  # Windows cannot open a folder, and needs no such step to keep the new name
        folder = os.open(store.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _group_name(subject: str | None) -> str:
    return re.sub(r"[^\w -]", "_", subject or "-")


def _write_entry(group: Any, name: str, entry: Entry, output: _Output) -> None:
    table = group.create_dataset(name, (entry.rows, len(entry.columns)), "<f4")
    digest, first = hashlib.sha256(), 0
    for block in entry.blocks():
        table[first : first + len(block)] = block
        output.check()
        digest.update(np.ascontiguousarray(block, "<f4").data)
        first += len(block)
    table.attrs.update(columns=_texts(entry.columns), units=_texts(entry.units))
    table.attrs.update(rate_hz=float(entry.rate_hz), start_s=float(entry.start_s))
    _describe(table, source=entry.source, subject=entry.subject, label=entry.label, assignment=entry.assignment)
    _describe(table, sha256=digest.hexdigest(), source_sha256=entry.source_sha256)


def _describe(table: Any, **texts: str | None) -> None:
    table.attrs.update({name: _texts([text]).reshape(()) for name, text in texts.items() if text is not None})


def _texts(texts: Sequence[str]) -> Any:
    """Strings of fixed length, since HDF5 keeps others in a heap that has no checksum."""
    encoded = [text.encode(errors="backslashreplace") for text in texts]
    return np.array(encoded, h5py.string_dtype("utf-8", max([1, *map(len, encoded)])))
