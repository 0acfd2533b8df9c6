"""Recording labelled activities from a board or a phone, into the tree that training reads."""

import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from imuforge_codegen.errors import ImuforgeError

from ...files import PathLike, require_writable, write_files
from ...recordings.counts import counts_per_si
from ...recordings.recording import Sensor
from ...recordings.tables.csv_writing import timed_csv
from ...reporter import DEFAULT_REPORTER, Reporter, counted, some
from ..frames import FrameFormat
from ..serial.link import open_link
from ..serial.ports import find_port
from ..serial.protocol import BAUD
from ..serial.streaming import Sample, Stream
from .takes import Take, home_of, next_file, renamed

_LONGEST_S = 24 * 3600


def record(
    folder: PathLike,
    subject: str,
    activities: Sequence[str],
    *,
    seconds: float = 30,
    countdown_s: int = 5,
    positions: Sequence[str] = (),
    port: str | None = None,
    baud: int = BAUD,
    phyphox: str | None = None,
    replay: PathLike | None = None,
    ready: Callable[[str], object] | None = None,
    reporter: Reporter = DEFAULT_REPORTER,
) -> list[Take]:
    """Record each activity in turn into `<folder>/<subject>/<activity>/`, under the next free number.

    `positions` renames the device's, in order. `ready(activity)` may hold back each countdown, and the prompts go
    to `reporter.tell`. On an interrupt or a broken link, the samples so far are written before the error is raised.
    In place of a board, `phyphox` is the address of a phone, and `replay` a recording to play in real time.
    """
    if not (1 <= seconds <= _LONGEST_S and 0 <= countdown_s <= _LONGEST_S):
        raise ImuforgeError(
            f"cannot record for {seconds:g} s after a countdown of {countdown_s:g} s; "
            f"give --seconds from 1 and --countdown from 0, each up to {_LONGEST_S}"
        )
    if not activities or isinstance(activities, str):
        raise ImuforgeError("nothing to record; give a list of activities")
    homes = [home_of(folder, subject, activity) for activity in activities]
    for home in homes:
        require_writable(home)  # now, and not after someone has done the exercise

    if phyphox is not None or replay is not None:
        from .opening import open_source
        from .recording import record_each

        with open_source(port=port, phyphox=phyphox, replay=replay, reporter=reporter) as source:
            return record_each(source, homes, seconds, countdown_s, positions, ready, reporter)

    takes: list[Take] = []
    with open_link(find_port(port), baud) as link:
        stream = Stream(link)
        frames, sensors = stream.frames, renamed(stream.frames.sensors, positions)
        reporter.tell(f"{stream.board} on {link.name}: {some((s.name for s in sensors), 9)} at {frames.rate_hz:g} Hz")
        for number, home in enumerate(homes, 1):
            reporter.tell(f"{number} of {len(homes)}: {home.name}, for {seconds:g} s")
            if ready:
                ready(home.name)
            kept: list[Sample] = []
            periods = max(2, round(seconds * frames.rate_hz))
            whole = False
            try:
                with stream.samples() as samples:
                    kept.append(_count_down(samples, countdown_s, frames.rate_hz, reporter))
                    _gather(samples, kept, periods, frames.rate_hz, reporter)
                    whole = True
            finally:
                if len(kept) > 1:
                    takes.append(_save(home, kept, periods if whole else None, frames, sensors, reporter))
            if len(kept) < 2:
                reporter.warn(f"every sample of {home.name} was dropped; check the sensor, and record it again")
    return takes


def _count_down(samples: Iterator[Sample], seconds: int, rate_hz: float, reporter: Reporter) -> Sample:
    """By the device's clock, which shows too that its samples are coming. Returns the first to keep."""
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
    home: Path, kept: list[Sample], periods: int | None, frames: FrameFormat, sensors: list[Sensor], reporter: Reporter
) -> Take:
    """A dropped sample leaves a hole in the times. `periods` is None for a take that was cut short."""
    table = np.array(kept)
    ticks, counts = table[:, 0] - table[0, 0], table[:, 1:]
    samples = counts / np.repeat([counts_per_si(sensor) for sensor in frames.sensors], 3)
    file = next_file(home)
    write_files({file: timed_csv(sensors, ticks / frames.rate_hz, samples)})
    periods = periods or int(ticks[-1]) + 1
    take = Take(file, home.name, len(kept), periods - len(kept), periods / frames.rate_hz)
    reporter.tell(f"  Stop. Wrote {file}: {take.duration_s:.1f} s, {counted(take.dropped, 'sample')} dropped")
    if take.dropped:
        reporter.warn(f"{file} lacks {take.dropped:,} of {periods:,} samples; check the wiring, or lower the rate")
    return take
