"""Reads one table into tracks: its complete rows, in SI units and seconds, for each subject and each clock."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Collector, Reporter, some
from ..file import File
from ..recording import Sensor
from ..spool import Spool
from ..tables.columns import Table
from ..tables.delimited import Block
from ..tables.numerals import MISSING
from ..timing.row_times import RowClock, SecondsAsText
from ..timing.track import NameIndex, Track
from .small_tables import blocks_of
from .unit_inference import Settled, UnitConverter

_NO_NAME = {*MISSING, "<NA>"} - {"null", "NULL", "NA"}
"""What programs write in an empty cell. `null` is many data sets' own name for a class, and `NA` may be initials."""


def read_tracks(table: Table, settled: Settled, labels: NameIndex, spool: Spool, reporter: Reporter) -> list[Track]:
    """Read a table. If a slower sensor fills only some rows, each sensor gets its own track, so none is thinned out."""

    def read(groups: list[tuple[Sensor, ...]], as_text: bool = False) -> tuple[list[Track], bool, Collector]:
        collector = Collector()
        clock = RowClock(table, collector, settled.time_unit, settled.rate_hz, as_text)
        units = UnitConverter(table.file, table.columns, settled, collector)
        try:
            return *_read_rows(table, groups, clock, units, labels, spool, collector), collector
        except SecondsAsText:
            return read(groups, as_text=True)

    tracks, sparse, collector = read([table.columns.sensors])
    if sparse and len(table.columns.sensors) > 1:
        tracks, _, collector = read([(sensor,) for sensor in table.columns.sensors])
        filled = {sensor for track in tracks for sensor in track.sensors}
        if empty := [sensor.name for sensor in table.columns.sensors if sensor not in filled]:
            collector.warn(f"{table.file.name}: left out {some(empty)}, whose columns are empty")
    if not tracks:
        raise too_few_rows(table.file)
    for message in collector.messages:
        reporter.warn(message)
    return tracks


def too_few_rows(file: File) -> ImuforgeError:
    return ImuforgeError(f"{file} has no two complete rows in a row; fill in or remove its empty columns")


def _read_rows(
    table: Table,
    groups: list[tuple[Sensor, ...]],
    clock: RowClock,
    units: UnitConverter,
    labels: NameIndex,
    spool: Spool,
    reporter: Reporter,
) -> tuple[list[Track], bool]:
    """A track for each subject and each of the `groups` of sensors, and whether complete rows are sparse."""
    file, columns = table.file, table.columns
    numbers = [*clock.numbers, *(channel.column for channel in columns.channels)]
    names = [column for column in (columns.subject, columns.label) if column is not None]
    subjects = NameIndex()
    heart_rate = [] if columns.heart_rate is None else [columns.heart_rate]
    tracks: dict[tuple[int, int], Track] = {}
    rows = whole = breaks = 0
    blocks = blocks_of(table, reporter, numbers + heart_rate, names, clock.texts)
    for block in blocks:  # 1. Parse the rows, a block at a time.
        used = ~np.logical_and.reduce([np.isnan(block.numbers[column]) for column in numbers])
        time_s, tags = clock.read(block, used)  # 2. Give each row its time in seconds.
        if not used.any():
            continue
        rows += int(used.sum())
        if columns.label is not None:  # 3. Tag it with its label and heart rate.
            of_row, distinct = block.names[columns.label]
            present = np.zeros(len(distinct), bool)
            present[of_row if used.all() else of_row[used]] = True
            pairs = zip(_named(distinct), present, strict=True)
            spelled = (columns.label_of(name) if is_used else "" for name, is_used in pairs)
            tags["label"] = labels.indices(file, spelled)[of_row]
        if columns.heart_rate is not None:
            tags["heart_rate"] = block.numbers[columns.heart_rate].astype(np.float32)
        for number, sensors in enumerate(groups):
            samples, complete = units.samples(block, sensors)  # 4. Infer the units, and convert to SI.
            complete &= np.isfinite(time_s)
            kept = complete[used]
            whole, breaks = whole + int(kept.sum()), breaks + int((kept[:-1] & ~kept[1:]).sum())
            # 5. Add each subject's complete rows to their track.
            for subject, own in _by_subject(block, columns.subject, complete, subjects, file):
                if (subject, number) not in tracks:
                    tracks[subject, number] = Track(file, sensors, subjects.names[subject], clock, spool)
                tracks[subject, number].add(own, time_s, samples, tags)
    if not rows:
        raise ImuforgeError(f"{file} has no rows of samples; record it again or remove it")
    clock.repairs["incomplete"] = max(0, rows - whole)
    units.check((track.sensors, track.samples) for track in tracks.values())
    return list(tracks.values()), not whole or breaks > max(4, whole / 2)


def _named(cells: list[str]) -> list[str]:
    return ["" if cell in _NO_NAME else cell for cell in cells]


def _by_subject(
    block: Block, column: int | None, complete: NDArray[np.bool_], subjects: NameIndex, file: File
) -> Iterator[tuple[int, NDArray[np.intp] | slice]]:
    """Each subject's index and complete rows, in the order in which they first appear."""
    rows = np.flatnonzero(complete)
    if not len(rows):
        return
    of_row = np.zeros(1, np.int16)
    if column is not None:
        of_row = subjects.indices(file, _named(block.names[column][1]))[block.names[column][0][rows]]
    if (of_row == of_row[0]).all():
        yield int(of_row[0]), slice(None) if len(rows) == len(complete) else rows
        return
    order = np.argsort(of_row, kind="stable")
    for own in sorted(np.split(order, np.flatnonzero(np.diff(of_row[order])) + 1), key=lambda own: own[0]):
        yield int(of_row[own[0]]), rows[own]
