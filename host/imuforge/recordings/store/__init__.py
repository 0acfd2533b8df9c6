"""The HDF5 store. `docs/store.md` gives its layout."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ...reporter import Reporter
from ..file import Source
from ..recording import Piece
from .entry import Entry
from .opening import OpenStore


def sources(path: Path) -> list[Source]:
    """The file stays open for as long as these live, so an import that replaces it meanwhile does not disturb them."""
    contents = OpenStore(path).contents()
    recordings = [Source(entry.subject, partial(_read, entry)) for entry in contents.entries]
    return [Source(None, partial(_repeat, contents.warnings)), *recordings]


def _repeat(warnings: list[str], reporter: Reporter) -> list[Piece]:
    for warning in warnings:
        reporter.warn(warning)
    return []


def _read(entry: Entry, reporter: Reporter) -> Iterator[Piece]:
    return entry.pieces()
