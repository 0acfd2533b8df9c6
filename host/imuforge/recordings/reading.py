"""The way in for all recordings."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TypeAlias, TypeVar

from imuforge_codegen.errors import ImuforgeError

from ..files import PathLike
from ..reporter import DEFAULT_REPORTER, Collector, Reporter, some
from .file import Source
from .finding.discovery import discover
from .recording import Piece, Recording, joined
from .spool import Recorded, Spool, SpooledRecording

Kept = TypeVar("Kept", bound=Recorded)

Data: TypeAlias = PathLike | Sequence[Recording]
"""A path for `read_recordings`, or recordings that are already in memory."""


def read_recordings(
    path: PathLike, *, subjects: Sequence[str] = (), reporter: Reporter = DEFAULT_REPORTER
) -> list[Recording]:
    """Read one file, an archive, a store, or a folder such as a `<subject>/<label>/<files>` tree.

    With `subjects`, keep only those people's recordings.
    """
    return _read(path, subjects, reporter, lambda recording: recording, jobs=1)


def read_pieces(path: PathLike, *, reporter: Reporter = DEFAULT_REPORTER) -> Iterator[Piece]:
    """The same recordings in order, holding only a bounded part of them in memory."""
    with _naming_faults(path):
        for source in reporter.track(discover(path, reporter), "Reading"):
            yield from source.read(reporter)


@contextmanager
def _naming_faults(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ImuforgeError(
            f"cannot read {error.filename or path} ({error.strerror}); check its path and permissions"
        ) from None


def spool_recordings(data: Data, subjects: Sequence[str], reporter: Reporter, jobs: int) -> Sequence[Recorded]:
    """Like `as_recordings`, but what is read from files does not stay in memory."""
    if isinstance(data, str | os.PathLike):
        return _read(data, subjects, reporter, partial(SpooledRecording, spool=Spool()), jobs)
    return _of_subjects(data, subjects, [])


def _read(
    path: PathLike, subjects: Sequence[str], reporter: Reporter, keep: Callable[[Recording], Kept], jobs: int
) -> list[Kept]:
    def read(source: Source) -> tuple[list[Kept], list[str]]:
        noted = Collector()
        return list(map(keep, joined(source.read(noted)))), noted.messages

    recordings: list[Kept] = []
    with _naming_faults(path), ExitStack() as stack:
        pool = ThreadPoolExecutor(jobs)
        stack.callback(pool.shutdown, cancel_futures=True)
        sources = discover(path, reporter)
        wanted = [source for source in sources if not subjects or source.subject in (None, *subjects)]
        for _, (found, messages) in zip(reporter.track(wanted, "Reading"), pool.map(read, wanted), strict=True):
            recordings += found
            for message in messages:
                reporter.warn(message)
    return _of_subjects(recordings, subjects, [source.subject for source in sources])


def as_recordings(data: Data, *, subjects: Sequence[str] = (), reporter: Reporter) -> list[Recording]:
    if isinstance(data, str | os.PathLike):
        return read_recordings(data, subjects=subjects, reporter=reporter)
    return _of_subjects(data, subjects, [])


def _of_subjects(recordings: Sequence[Kept], subjects: Sequence[str], unread: Sequence[str | None]) -> list[Kept]:
    known = sorted(filter(None, {*unread, *(recording.subject for recording in recordings)}))
    if missing := [subject for subject in subjects if subject not in known]:
        remedy = (
            f"choose from {some(known, 12)}" if known else "these recordings name no subjects, so leave out --subjects"
        )
        raise ImuforgeError(f"there is no subject {missing[0]!r}; {remedy}")
    kept = [recording for recording in recordings if not subjects or recording.subject in subjects]
    if not kept:
        raise ImuforgeError("there are no samples to work on; give at least one recording")
    return kept
