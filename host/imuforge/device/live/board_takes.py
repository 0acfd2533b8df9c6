"""Records takes straight from a board's stream, on its own clock. A dropped sample leaves a hole in the times."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...files import write_files
from ...recordings.counts import counts_per_si
from ...recordings.recording import Sensor
from ...recordings.tables.csv_writing import timed_csv
from ...reporter import Reporter, counted, some
from ..frames import FrameFormat
from ..serial.link import open_link
from ..serial.ports import find_port
from ..serial.rate_meter import MeasuredRate
from ..serial.streaming import Sample, Stream
from .takes import Take, next_file, rename_positions


def record_from_board(
    port: str | None,
    baud: int,
    timeout_s: float | None,
    folders: Sequence[Path],
    seconds: float,
    countdown_s: int,
    positions: Sequence[str],
    ready: Callable[[str], object] | None,
    reporter: Reporter,
) -> list[Take]:
    """Prompt for a take in each folder in turn, and record it."""
    takes: list[Take] = []
    reported: MeasuredRate | None = None
    with open_link(find_port(port), baud, timeout_s) as link:
        stream = Stream(link)
        frames, sensors = stream.frames, rename_positions(stream.frames.sensors, positions)
        reporter.tell(f"{stream.board} on {link.name}: {some((s.name for s in sensors), 9)} at {frames.rate_hz:g} Hz")
        for number, folder in enumerate(folders, 1):
            reporter.tell(f"{number} of {len(folders)}: {folder.name}, for {seconds:g} s")
            if ready:
                ready(folder.name)
            kept: list[Sample] = []
            periods = max(2, round(seconds * frames.rate_hz))
            whole = False
            try:
                with stream.samples() as samples:
                    kept.append(_count_down(samples, countdown_s, frames.rate_hz, reporter))
                    _gather(samples, kept, periods, frames.rate_hz, reporter)
                    whole = True
            finally:
                rate = stream.meter.measure()
                if len(kept) > 1:
                    take = _save(folder, kept, periods if whole else None, frames, sensors, reporter)
                    takes.append(replace(take, measured_rate_hz=round(rate.hz, 3) if rate else None))
            if rate and (not reported or rate.is_off > reported.is_off):
                reported = rate
                rate.report(reporter, link.name)
            if len(kept) < 2:
                reporter.warn(f"every sample of {folder.name} was dropped; check the sensor, and record it again")
    return takes


def _count_down(samples: Iterator[Sample], seconds: int, rate_hz: float, reporter: Reporter) -> Sample:
    """Count down by the device's clock, which shows too that its samples are coming. Returns the first to keep."""
    sample = next(samples)
    for elapsed in range(seconds):
        reporter.tell(f"  {seconds - elapsed}")
        while sample[0] < (elapsed + 1) * rate_hz:
            sample = next(samples)
    reporter.tell("  Go")
    return sample


def _gather(samples: Iterator[Sample], kept: list[Sample], periods: int, rate_hz: float, reporter: Reporter) -> None:
    first = latest = kept[0][0]
    for second in reporter.track(range(math.ceil(periods / rate_hz)), "Recording"):
        while latest - first + 1 < min(periods, (second + 1) * rate_hz):
            sample = next(samples)
            latest = sample[0]
            if latest - first < periods:
                kept.append(sample)


def _save(
    folder: Path,
    kept: list[Sample],
    periods: int | None,
    frames: FrameFormat,
    sensors: list[Sensor],
    reporter: Reporter,
) -> Take:
    """Write a take's file. `periods` is None for one that was cut short."""
    table = np.array(kept)
    ticks, counts = table[:, 0] - table[0, 0], table[:, 1:]
    samples = counts / np.repeat([counts_per_si(sensor) for sensor in frames.sensors], 3)
    file = next_file(folder)
    write_files({file: timed_csv(sensors, ticks / frames.rate_hz, samples)})
    periods = periods or int(ticks[-1]) + 1
    take = Take(file, folder.name, len(kept), periods - len(kept), periods / frames.rate_hz)
    reporter.tell(f"  Stop. Wrote {file}: {take.duration_s:.1f} s, {counted(take.dropped, 'sample')} dropped")
    if take.dropped:
        reporter.warn(f"{file} lacks {take.dropped:,} of {periods:,} samples; check the wiring, or lower the rate")
    return take
