"""`inspect`: summarises what was read, and says what is wrong with it."""

from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field

import numpy as np

from ...reporter import DEFAULT_REPORTER, Reporter
from ..reading import Data
from ..recording import Recording, Samples
from ..streaming import ProgressCollector, each_recording, in_blocks
from .channel_stats import ChannelStats
from .duplicates import DuplicateFinder
from .faults import ChannelFaults, copy_faults, set_faults
from .summaries import Group, RecordingSummary, SensorSummary, grouped


@dataclass(frozen=True)
class Inspection:
    """The result of `inspect`."""

    recordings: list[RecordingSummary]
    warnings: list[str]
    groups: list[Group] = field(default_factory=list)


def inspect(data: Data, *, reporter: Reporter = DEFAULT_REPORTER) -> Inspection:
    """Summarise each unbroken recording, and each person's activities.

    Warnings come back in the result, not through `reporter`.
    """
    collector, faults, copies = ProgressCollector(reporter), ChannelFaults(), DuplicateFinder[tuple[str, str | None]]()
    summaries = []
    with closing(each_recording(data, collector)) as recordings:
        for start, parts in recordings:
            channels, heart_rate = ChannelStats(start), _MeanHeartRate()
            for block in in_blocks(heart_rate.taken_from(parts)):
                channels.add(block)
                copies.add((start.source, start.subject), block, channels.step)
            summaries.append(_summary(start, channels, heart_rate))
            faults.add(summaries[-1], channels)
    warnings = [*collector.messages, *set_faults(summaries), *copy_faults(copies.pairs()), *faults]
    return Inspection(summaries, warnings, grouped(summaries))


class _MeanHeartRate:
    """The mean of the heart rates that a recording has."""

    def __init__(self) -> None:
        self._total, self._count = 0.0, 0

    def taken_from(self, parts: Iterable[Recording]) -> Iterator[Samples]:
        for part in parts:
            if part.heart_rate_bpm is not None:
                known = part.heart_rate_bpm[np.isfinite(part.heart_rate_bpm)]
                self._total += float(known.sum(dtype=np.float64))
                self._count += len(known)
            yield part.samples

    @property
    def mean_bpm(self) -> float | None:
        return round(self._total / self._count, 2) if self._count else None


def _summary(start: Recording, channels: ChannelStats, heart_rate: _MeanHeartRate) -> RecordingSummary:
    means, deviations = (values.round(6).reshape(-1, 3).tolist() for values in (channels.mean, channels.std))
    return RecordingSummary(
        source=start.source,
        subject=start.subject,
        label=start.label,
        rate_hz=start.rate_hz,
        samples=channels.rows,
        start_s=round(start.start_s, 6),
        duration_s=round(channels.rows / start.rate_hz, 6),
        sensors=[
            SensorSummary(sensor.name, sensor.kind, sensor.kind == "acc", mean, std)
            for sensor, mean, std in zip(start.sensors, means, deviations, strict=True)
        ],
        heart_rate_bpm=heart_rate.mean_bpm,
        assignment=start.assignment,
    )
