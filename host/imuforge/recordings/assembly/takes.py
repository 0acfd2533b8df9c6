"""A take (a file, or the files recorded together), and the steps that make recordings of its tracks."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Reporter, some
from ..recording import Piece, Recording
from ..tables.columns import Table
from ..timing.joining import span_s
from ..timing.milliseconds import split_clock
from ..timing.track import Chunk, NameIndex, Track
from .interval_labels import Intervals
from .table_reading import too_few_rows
from .unit_inference import Settled

_SAME_RATE = 0.05


@dataclass(frozen=True)
class Take:
    """The files that were recorded together. `subject` and `label` hold where they have no column for these.

    `intervals` loads labels by time, which overrule both kinds of label. `take` is what its path calls it.
    `settled` holds, for each table, what all the files of its logger show together.
    """

    source: str
    tables: Sequence[Table]
    subject: str | None = None
    label: str | None = None
    assignment: Literal["train", "test"] | None = None
    intervals: Callable[[], Intervals] | None = None
    take: str | None = None
    settled: Sequence[Settled] = ()

    def at(self, position: str) -> "Take":
        return replace(self, tables=[replace(table, columns=table.columns.at(position)) for table in self.tables])


def overlapping(source: str, tracks: list[Track], reporter: Reporter) -> list[tuple[str, list[Track]]]:
    """The groups of tracks to join, each with its source. Files that share no time were not recorded together."""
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


def split_at_labels(chunks: Iterable[Chunk], take: Take, labels: NameIndex) -> Iterator[Piece]:
    """Make recordings of chunks, starting a new one wherever the label or the burst changes."""
    before = None
    for chunk in chunks:
        tags = chunk.tags
        cutting = [tags[name] for name in ("label", "burst", "shared") if name in tags]
        changes = {at + 1 for values in cutting for at in np.flatnonzero(values[1:] != values[:-1]).tolist()}
        for first, end in pairwise([0, *sorted(changes), len(chunk.samples)]):
            state = [values[first] for values in cutting]
            continues, before = bool(chunk.first) and state == before, state
            if "shared" in tags and not tags["shared"][first]:
                continue
            recording = Recording(
                source=take.source,
                subject=take.subject,
                label=(labels.names[tags["label"][first]] or None) if "label" in tags else take.label,
                rate_hz=chunk.rate_hz,
                sensors=chunk.sensors,
                samples=chunk.samples[first:end],
                start_s=chunk.start_s + (chunk.first + first) / chunk.rate_hz,
                heart_rate_bpm=tags["heart_rate"][first:end] if "heart_rate" in tags else None,
                assignment=take.assignment,
            )
            yield Piece(recording, continues)


def check_take(take: Take, fastest_hz: float, reporter: Reporter) -> None:
    """Refuse a take that gave no recording, and warn of what was ignored in its files or its options."""
    if not fastest_hz and len(take.tables) > 1:
        raise ImuforgeError(f"{take.source}: the files have no samples at the same time; put each in its own folder")
    if not fastest_hz:
        raise too_few_rows(take.tables[0].file)

    given_hz = take.tables[0].file.options.rate_hz
    if given_hz and abs(fastest_hz / given_hz - 1) > _SAME_RATE:
        remedy = "; to overrule its stamps, give --columns time=-" if take.tables[0].columns.time else ""
        reporter.warn(
            f"{take.source}: ignored --data-rate {given_hz:g}, as its own rate is {fastest_hz:.4g} Hz{remedy}"
        )
    for table in take.tables:
        split = split_clock(table) if table.columns.ignored else None
        date = table.layout.header[split.time.date] if split and split.time.date is not None else None
        if ignored := [name for name in table.columns.ignored if name != date]:
            reporter.warn(f"{table.file.name}: ignored the columns {some(ignored)}")
    if not 1 <= fastest_hz <= 20_000:
        reporter.warn(
            f"{take.source}: its rate comes to {fastest_hz:.5g} Hz; check that its time is in seconds, or give --units"
        )
