"""Imports recordings into a store, new or existing."""

import hashlib
import os
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from imuforge_codegen.errors import ImuforgeError

from ..files import PathLike
from ..locking import locked
from ..reporter import DEFAULT_REPORTER, ProgressCollector, Reporter, some
from .checks.faults import gravity_faults, unlabelled_faults
from .reading import Data
from .recording import Recording, Samples
from .spool import Spool, Spooled
from .store.entry import Contents, Entry
from .store.merging import merge
from .store.opening import OpenStore
from .store.writing import commit, staging_path, write_staged
from .streaming import each_recording, in_blocks

MOST_RECORDINGS = 200_000
"""Samples wait on disk, but the description of each recording stays in memory."""


@dataclass(frozen=True)
class Imported:
    """Numbers of recordings: new to the store, given a subject or label that they lacked, there already, and in all."""

    store: Path
    added: int
    updated: int
    known: int
    total: int


def import_recordings(store: PathLike, *data: Data, reporter: Reporter = DEFAULT_REPORTER) -> Imported:
    """Add recordings to an HDF5 store, which then serves as data for any function. A file is added only once.

    The store is made if need be. It changes in one step or not at all, and imports that run at once take turns.
    """
    if not data:
        raise ImuforgeError("there is nothing to import; give the store, and then at least one path to recordings")
    path = Path(store)
    try:
        with ExitStack() as opened:  # refuse now, and not after a long read
            _open(path, opened)
        spool = Spool()
        batches: list[Contents] = []
        for each in data:
            batches.append(_read_batch(each, spool, sum(len(batch.entries) for batch in batches), reporter))
        real = Path(os.path.realpath(path))
        with locked(real, reporter):
            staging_path(real).unlink(missing_ok=True)
            try:
                return _extend(path, real, batches, reporter)
            finally:
                staging_path(real).unlink(missing_ok=True)
    except OSError as error:
        cause = "part of its path is a file" if isinstance(error, FileExistsError) else error.strerror or error
        raise ImuforgeError(
            f"cannot write {path} ({cause}); nothing has changed: make room, or choose another place"
        ) from None


def _open(path: Path, opened: ExitStack) -> OpenStore | None:
    if not path.exists():
        return None
    if not path.is_file():
        raise ImuforgeError(
            f"{path} is {'a folder' if path.is_dir() else 'no ordinary file'}; give a file, as in data.h5"
        )
    if not path.stat().st_size:  # as `mktemp` makes it
        return None
    store = opened.enter_context(closing(OpenStore(path)))
    if not os.access(path, os.W_OK):
        raise ImuforgeError(f"{path} is read-only; allow writing, or import it with the rest into a new store")
    if additions := store.additions():
        raise ImuforgeError(
            f"{path} also holds {some(additions)}, which an import would lose; import it with the rest into a new store"
        )
    return store


def _extend(path: Path, real: Path, batches: Sequence[Contents], reporter: Reporter) -> Imported:
    tally: Counter[str] = Counter()
    with ExitStack() as opened:
        old = _open(path, opened)
        contents = held = old.contents() if old else Contents([], [])
        for batch in batches:
            contents = merge(contents, batch, tally, reporter)
        if contents is not held:
            _require_room(len(contents.entries), str(path))
            write_staged(real, contents, reporter)
    if contents is not held:  # only now, since Windows does not replace a file that is open
        commit(real)
        for fault in _faults(contents.entries):
            reporter.warn(fault)
    return Imported(path, tally["added"], tally["updated"], tally["known"], len(contents.entries))


def _faults(entries: Sequence[Entry]) -> Iterator[str]:
    """Warnings for a file given without its folders, and for two kinds of data put together."""
    labelled = {entry.source for entry in entries if entry.label}
    yield from unlabelled_faults([entry.source for entry in entries if entry.source not in labelled])
    yield from gravity_faults((entry.source, {sensor.kind for sensor in entry.sensors}) for entry in entries)


def _require_room(recordings: int, where: str) -> None:
    if recordings > MOST_RECORDINGS:
        raise ImuforgeError(
            f"{where} would pass the {MOST_RECORDINGS:,} recordings that a store holds, where each gap or change of "
            "label starts one; check the time and label columns with `imuforge inspect`, or use several stores"
        )


def _read_batch(data: Data, spool: Spool, earlier: int, reporter: Reporter) -> Contents:
    """Read and spool all of `data`, before the store is locked: only all of a file's samples tell whether it is new."""
    collector = ProgressCollector(reporter)
    digests = defaultdict[str, "hashlib._Hash"](hashlib.sha256)
    entries: list[Entry] = []
    with closing(each_recording(data, collector)) as recordings:
        for start, parts in recordings:
            _require_room(earlier + len(entries) + 1, start.source)
            kept = []
            for block in in_blocks(map(_columns_of, parts)):
                digests[start.source].update(np.ascontiguousarray(block, "<f4").data)
                kept.append(spool.put(block))
            entry = Entry(
                source=start.source,
                subject=start.subject,
                label=start.label,
                assignment=start.assignment,
                rate_hz=start.rate_hz,
                start_s=start.start_s,
                sensors=start.sensors,
                has_heart_rate=start.heart_rate_bpm is not None,
                rows=sum(block.rows for block in kept),
                source_sha256="",
                blocks=partial(_load, kept),
            )
            entries.append(entry)
    for message in collector.messages:
        reporter.warn(message)
    return Contents([replace(e, source_sha256=digests[e.source].hexdigest()) for e in entries], collector.messages)


def _columns_of(part: Recording) -> Samples:
    if part.heart_rate_bpm is None:
        return part.samples
    if part.heart_rate_bpm.shape != (len(part.samples),):
        raise ImuforgeError(f"{part.source} has not one heart rate for each sample; give NaN where there is none")
    return np.column_stack([part.samples, part.heart_rate_bpm])


def _load(blocks: Sequence[Spooled[np.float32]]) -> Iterator[Samples]:
    return (block.load() for block in blocks)
