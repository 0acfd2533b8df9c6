"""Gathers a file's rows, in SI units and seconds, into a spool: a track for each subject and each clock."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Collector, Reporter, some
from .. import limits
from ..file import File
from ..recording import Floats, Samples, Sensor
from ..spool import Spool, Tape
from ..tables.columns import Columns
from ..tables.delimited import Block
from ..tables.mixed_devices import Devices
from ..timing.row_times import Clock
from .unit_inference import Scales

Marks = dict[str, NDArray[Any]]
"""What goes with each sample and is never interpolated: a `label` index, a `burst` number, a `heart_rate`."""


@dataclass(frozen=True)
class Input:
    """A file that a format has recognised. `blocks` reads the columns given as numbers, as names and as texts."""

    file: File
    columns: Columns
    blocks: Callable[[Reporter, list[int], list[int], list[int]], Iterator[Block]]
    has_dates: bool = False


class Track:
    """The complete rows of one subject and some sensors. `notes` counts what was mended in their file."""

    def __init__(self, file: File, sensors: tuple[Sensor, ...], subject: str, clock: Clock, spool: Spool) -> None:
        self.file, self.sensors, self.subject, self.spool = file, sensors, subject, spool
        self.rate_hz = clock.rate_hz
        self.notes: Counter[str] = clock.notes
        self.time_s: Tape[np.float64] = Tape(spool)
        self.samples: Tape[np.float32] = Tape(spool)
        self.marks: dict[str, Tape[Any]] = {}

    def add(self, rows: NDArray[np.intp] | slice, time_s: Floats, samples: Samples, marks: Marks) -> None:
        self.time_s.append(time_s[rows])
        self.samples.append(samples[rows])
        for name, values in marks.items():
            self.marks.setdefault(name, Tape(self.spool)).append(values[rows])


class Names:
    """Gives each distinct name an index, with 0 for none."""

    def __init__(self) -> None:
        self._indices = {"": 0}
        self.names = [""]

    def indices(self, file: File, names: Iterable[str]) -> NDArray[np.int16]:
        indices = [self._indices.setdefault(name, len(self._indices)) for name in names]
        if len(self._indices) > limits.NAMES:
            raise ImuforgeError(f"{file} has over {limits.NAMES:,} labels or subjects; choose others with --columns")
        if len(self._indices) > len(self.names):
            self.names = list(self._indices)
        return np.array(indices, np.int16)


def gather(found: Input, labels: Names, spool: Spool, reporter: Reporter) -> list[Track]:
    """Keeping only the rows that a slower sensor fills would thin out the others, so then each goes its own way."""
    noted = Collector()
    tracks, sparse = _gather(found, [found.columns.sensors], labels, spool, noted)
    if sparse and len(found.columns.sensors) > 1:
        noted = Collector()
        tracks, _ = _gather(found, [(sensor,) for sensor in found.columns.sensors], labels, spool, noted)
        filled = {sensor for track in tracks for sensor in track.sensors}
        if empty := [sensor.name for sensor in found.columns.sensors if sensor not in filled]:
            noted.warn(f"{found.file.name}: left out {some(empty)}, whose columns are empty")
    if not tracks:
        raise too_few_rows(found.file)
    for message in noted.messages:
        reporter.warn(message)
    return tracks


def too_few_rows(file: File) -> ImuforgeError:
    return ImuforgeError(f"{file} has no two complete rows in a row; fill in or remove its empty columns")


def _gather(
    found: Input, groups: list[tuple[Sensor, ...]], labels: Names, spool: Spool, reporter: Reporter
) -> tuple[list[Track], bool]:
    file, columns = found.file, found.columns
    clock, scales, subjects = Clock(file, columns, found.has_dates, reporter), Scales(file, columns, reporter), Names()
    numbers = [*clock.numbers, *(channel.column for channel in columns.channels)]
    names = [column for column in (columns.subject, columns.label, *columns.devices) if column is not None]
    devices = Devices(file, columns)
    pulse = [] if columns.heart_rate is None else [columns.heart_rate]
    tracks: dict[tuple[int, int], Track] = {}
    rows = whole = breaks = 0
    for block in found.blocks(reporter, numbers + pulse, names, clock.texts):
        used = ~np.logical_and.reduce([np.isnan(block.numbers[column]) for column in numbers])
        time_s, marks = clock.read(block, used)
        if not used.any():
            continue
        rows += int(used.sum())
        if columns.label is not None:
            of_row, distinct = block.names[columns.label]
            present = np.zeros(len(distinct), bool)
            present[of_row if used.all() else of_row[used]] = True
            spelled = (
                columns.label_of(name) if is_used else "" for name, is_used in zip(distinct, present, strict=True)
            )
            marks["label"] = labels.indices(file, spelled)[of_row]
        if columns.heart_rate is not None:
            marks["heart_rate"] = block.numbers[columns.heart_rate].astype(np.float32)
        for number, sensors in enumerate(groups):
            samples, complete = scales.samples(block, sensors)
            complete &= np.isfinite(time_s)
            kept = complete[used]
            whole, breaks = whole + int(kept.sum()), breaks + int((kept[:-1] & ~kept[1:]).sum())
            for subject, own in _by_subject(block, columns.subject, complete, subjects, file):
                if (subject, number) not in tracks:
                    tracks[subject, number] = Track(file, sensors, subjects.names[subject], clock, spool)
                tracks[subject, number].add(own, time_s, samples, marks)
                devices.add(block, (subject, number), own)
    if not rows:
        raise ImuforgeError(f"{file} has no rows of samples; record it again or remove it")
    devices.check(reporter)
    clock.notes["incomplete"] = max(0, rows - whole)
    scales.check((track.sensors, track.samples) for track in tracks.values())
    return list(tracks.values()), not whole or breaks > max(4, whole / 2)


def _by_subject(
    block: Block, column: int | None, complete: NDArray[np.bool_], subjects: Names, file: File
) -> Iterator[tuple[int, NDArray[np.intp] | slice]]:
    """In the order in which they first appear."""
    rows = np.flatnonzero(complete)
    if not len(rows):
        return
    of_row = np.zeros(1, np.int16)
    if column is not None:
        of_row = subjects.indices(file, block.names[column][1])[block.names[column][0][rows]]
    if (of_row == of_row[0]).all():
        yield int(of_row[0]), slice(None) if len(rows) == len(complete) else rows
        return
    order = np.argsort(of_row, kind="stable")
    for own in sorted(np.split(order, np.flatnonzero(np.diff(of_row[order])) + 1), key=lambda own: own[0]):
        yield int(of_row[own[0]]), rows[own]
