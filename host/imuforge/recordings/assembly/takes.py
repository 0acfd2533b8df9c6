"""Reads a take: the file, or the files recorded together, that one source of recordings consists of."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Reporter, some
from ..recording import Piece, Recording
from ..spool import Spool
from ..timing.joining import joined, span_s
from ..timing.steady_clock import Chunk, in_words
from .interval_labels import Intervals
from .table_reading import Input, Names, Track, gather, too_few_rows


@dataclass(frozen=True)
class Take:
    """`subject` and `label` hold where the files have no column for them. `intervals` overrule both kinds of label."""

    source: str
    inputs: Sequence[Input]
    subject: str | None = None
    label: str | None = None
    assignment: Literal["train", "test"] | None = None
    intervals: Callable[[], Intervals] | None = None


def read(take: Take, reporter: Reporter) -> Iterator[Piece]:
    labels, spool = Names(), Spool()
    by_subject: dict[str | None, list[Track]] = {}
    for found in take.inputs:
        for track in gather(found, labels, spool, reporter):
            subject = take.subject if found.columns.subject is None else track.subject or None
            by_subject.setdefault(subject, []).append(track)

    fastest_hz = 0.0
    for subject, tracks in by_subject.items():
        for source, together in _overlapping(take.source, tracks, reporter):
            chunks = joined(together)
            if take.intervals:
                chunks = take.intervals().label(chunks, together, subject, labels, reporter)
            for piece in _pieces(chunks, replace(take, source=source, subject=subject), labels):
                fastest_hz = max(fastest_hz, piece.recording.rate_hz)
                yield piece
    if not fastest_hz and len(take.inputs) > 1:
        raise ImuforgeError(f"{take.source}: the files have no samples at the same time; put each in its own folder")
    if not fastest_hz:
        raise too_few_rows(take.inputs[0].file)

    for file, notes in {track.file: track.notes for tracks in by_subject.values() for track in tracks}.items():
        if said := in_words(notes):
            reporter.warn(f"{file.name}: {said}")
    for found in take.inputs:
        if found.columns.ignored:
            reporter.warn(f"{found.file.name}: ignored the columns {some(found.columns.ignored)}")
    if not 1 <= fastest_hz <= 20_000:
        reporter.warn(
            f"{take.source}: its rate comes to {fastest_hz:.5g} Hz; check that its time is in seconds, or give --units"
        )


def _overlapping(source: str, tracks: list[Track], reporter: Reporter) -> list[tuple[str, list[Track]]]:
    """Files that share no time were not recorded together, whatever their names."""
    if len(tracks) == 1:
        return [(source, tracks)]
    files = list(dict.fromkeys(track.file for track in tracks))
    firsts, lasts = zip(*map(span_s, tracks), strict=True)
    if len(files) > 1 and max(firsts) >= min(lasts):
        reporter.warn(f"did not join {some(file.name for file in files)}, since their times do not overlap")
        return [(file.name, [track for track in tracks if track.file is file]) for file in files]
    names = some((sensor.name for track in tracks for sensor in track.sensors), 9)
    reporter.warn(f"{source}: joined {names} by time, interpolating to the rate of the fastest")
    return [(source, tracks)]


def _pieces(chunks: Iterable[Chunk], take: Take, labels: Names) -> Iterator[Piece]:
    """Cut wherever the label or the burst changes."""
    before = None
    for chunk in chunks:
        marks = chunk.marks
        cutting = [marks[name] for name in ("label", "burst", "shared") if name in marks]
        changes = np.flatnonzero(np.logical_or.reduce([values[1:] != values[:-1] for values in cutting])) + 1
        for first, end in pairwise([0, *changes.tolist(), len(chunk.samples)]):
            state = [values[first] for values in cutting]
            continues, before = bool(chunk.first) and state == before, state
            if "shared" in marks and not marks["shared"][first]:
                continue
            recording = Recording(
                source=take.source,
                subject=take.subject,
                label=(labels.names[marks["label"][first]] or None) if "label" in marks else take.label,
                rate_hz=chunk.rate_hz,
                sensors=chunk.sensors,
                samples=chunk.samples[first:end],
                start_s=chunk.start_s + (chunk.first + first) / chunk.rate_hz,
                heart_rate_bpm=marks["heart_rate"][first:end] if "heart_rate" in marks else None,
                assignment=take.assignment,
            )
            yield Piece(recording, continues)
