"""Reads recordings from any path. `sources._search` and then `_read_take` hold the steps, in order."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from typing import TypeAlias, TypeVar

from imuforge_codegen.errors import ImuforgeError

from ..files import PathLike
from ..reporter import DEFAULT_REPORTER, Reporter, some
from .assembly.file_warnings import FileWarnings, TakeWarnings
from .assembly.table_reading import read_tracks
from .assembly.takes import Take, check_take, overlapping, split_at_labels
from .errors import MissingOptionsError, NoSpaceError
from .formats import dsa, pamap2
from .recording import Piece, Recording, join_pieces
from .sources import Source, find_sources
from .spool import AnyRecording, Spool, SpooledRecording
from .store.entry import Contents, Entry
from .timing.joining import join_sensors
from .timing.steady_clock import on_steady_clock
from .timing.track import NameIndex, Track

Kept = TypeVar("Kept", bound=AnyRecording)

Data: TypeAlias = PathLike | Sequence[Recording]
"""A path for `read_recordings`, or recordings that are already in memory."""


def read_recordings(
    path: PathLike, *, subjects: Sequence[str] = (), reporter: Reporter = DEFAULT_REPORTER
) -> list[Recording]:
    """Read one file, an archive, a store, or a folder such as a `<subject>/<label>/<files>` tree.

    With `subjects`, keep only those people's recordings.
    """
    return _read_all(path, subjects, reporter, lambda recording: recording, jobs=1)


def as_recordings(data: Data, *, subjects: Sequence[str] = (), reporter: Reporter) -> list[Recording]:
    """Like `read_recordings`, but it also takes recordings that are already in memory."""
    if isinstance(data, str | os.PathLike):
        return read_recordings(data, subjects=subjects, reporter=reporter)
    return _of_subjects(data, subjects, [])


def spool_recordings(data: Data, subjects: Sequence[str], reporter: Reporter, jobs: int) -> Sequence[AnyRecording]:
    """Like `as_recordings`, but what is read from files does not stay in memory."""
    if isinstance(data, str | os.PathLike):
        return _read_all(data, subjects, reporter, partial(SpooledRecording, spool=Spool()), jobs)
    return _of_subjects(data, subjects, [])


def read_pieces(path: PathLike, *, reporter: Reporter = DEFAULT_REPORTER) -> Iterator[Piece]:
    """Stream the same recordings in order, holding only a bounded part of them in memory."""
    with _explaining_os_errors(path):
        warnings = FileWarnings()
        for source in reporter.track(find_sources(path, reporter), "Reading"):
            yield from _read_source(source, own := TakeWarnings())
            warnings.add(own)
        warnings.report(reporter)


def _read_take(take: Take, reporter: TakeWarnings) -> Iterator[Piece]:
    """Turn a take's rows into recordings. From step 7 on, each step is a generator that draws on the one before."""
    labels, spool = NameIndex(), Spool()
    by_subject: dict[str | None, list[Track]] = {}
    for table, settled in zip(take.tables, take.settled, strict=True):
        for track in read_tracks(table, settled, labels, spool, reporter):  # 6. Parse the rows, into SI units.
            reporter.repairs[table.file.name] = track.repairs
            subject = take.subject if table.columns.subject is None else track.subject or None
            by_subject.setdefault(subject, []).append(track)

    fastest_hz = 0.0
    for subject, own in by_subject.items():
        for source, tracks in overlapping(take.source, own, reporter):
            steady = [on_steady_clock(track) for track in tracks]  # 7. Put each track on a steady clock.
            chunks = join_sensors(tracks, steady)  # 8. Join the sensors by time.
            if take.intervals:  # 9. Label by time, and split wherever the label changes.
                chunks = take.intervals().label(chunks, tracks, subject, take.take, labels, reporter)
            for piece in split_at_labels(chunks, replace(take, source=source, subject=subject), labels):
                fastest_hz = max(fastest_hz, piece.recording.rate_hz)
                yield piece
    check_take(take, fastest_hz, reporter)


def _unless_damaged(take: Take, reporter: TakeWarnings) -> Iterator[Piece]:
    """A take's pieces. A fault in one of its own files is kept in `reporter`, since it need cost no other file."""
    reporter.names = [take.source, *(table.file.name for table in take.tables)]
    if take.intervals:
        take.intervals()  # whose faults are not this take's
    try:
        for piece in _read_take(take, reporter):
            reporter.has_samples = True
            yield piece
    except (MissingOptionsError, NoSpaceError):
        raise
    except ImuforgeError as error:
        reporter.damage = error


def _read_source(source: Source, reporter: TakeWarnings) -> Iterable[Piece]:
    if isinstance(source, Take):
        return _unless_damaged(source, reporter)
    if isinstance(source, dsa.Segments):
        return dsa.read(source, reporter)
    if isinstance(source, Entry):
        return source.pieces()
    for warning in source.warnings:
        reporter.warn(warning)
    return []


def _read_all(
    path: PathLike, subjects: Sequence[str], reporter: Reporter, keep: Callable[[Recording], Kept], jobs: int
) -> list[Kept]:
    """Read the sources on `jobs` threads, keeping their recordings and warnings in order."""

    def read(source: Source) -> tuple[list[Kept], TakeWarnings]:
        own = TakeWarnings()
        return list(map(keep, join_pieces(_read_source(source, own)))), own

    recordings: list[Kept] = []
    warnings = FileWarnings()
    with _explaining_os_errors(path), ExitStack() as stack:
        pool = ThreadPoolExecutor(jobs)
        stack.callback(pool.shutdown, cancel_futures=True)
        sources = find_sources(path, reporter)
        wanted = [source for source in sources if not subjects or _sole_subject(source) in (None, *subjects)]
        for _, (found, own) in zip(reporter.track(wanted, "Reading"), pool.map(read, wanted), strict=True):
            recordings += found
            warnings.add(own)
        warnings.report(reporter)
    return _of_subjects(recordings, subjects, list(map(_sole_subject, sources)))


def _sole_subject(source: Source) -> str | None:
    """The subject of a source that is known, before it is read, to be all one person's."""
    if isinstance(source, Take) and any(table.columns.format != pamap2.FORMAT for table in source.tables):
        return None
    return None if isinstance(source, Contents) else source.subject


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


@contextmanager
def _explaining_os_errors(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ImuforgeError(
            f"cannot read {error.filename or path} ({error.strerror}); check its path and permissions"
        ) from None
