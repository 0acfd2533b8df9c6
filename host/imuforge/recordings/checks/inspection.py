"""`inspect`: summarises what was read, and says what is wrong with it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from ...reporter import DEFAULT_REPORTER, ProgressCollector, Reporter
from ..reading import Data
from ..recording import Recording, Samples, Sensor
from ..spool import AnyRecording, has_any_sensor
from ..streaming import each_recording, in_blocks
from .channel_stats import ChannelStats
from .duplicates import DuplicateFinder
from .faults import ChannelFaults, copy_faults, set_faults, unlabelled_faults
from .summaries import Group, RecordingSummary, SensorSummary, grouped

_Owner: TypeAlias = tuple[str, str | None]
"""A source and its subject."""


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
    collector = ProgressCollector(reporter)
    with closing(each_recording(data, collector)) as recordings:
        summaries, faults, _ = _examine(recordings)
    unlabelled = unlabelled_faults([each.source for each in summaries if each.label is None])
    return Inspection(summaries, [*collector.messages, *unlabelled, *faults], grouped(summaries))


def find_faults(
    recordings: Sequence[AnyRecording], sensors: Sequence[Sensor]
) -> tuple[list[str], list[tuple[str, str]]]:
    """What `inspect` finds wrong with these sensors of some recordings, and each pair of people who share samples."""

    def narrowed(each: AnyRecording) -> Recording:
        own = tuple(sensor for sensor in sensors if sensor in each.sensors)
        samples = np.hstack([each.axes(sensor) for sensor in own])
        return Recording(each.source, each.subject, each.label, each.rate_hz, own, samples, each.start_s)

    relevant = (narrowed(each) for each in recordings if each.duration_s and has_any_sensor(each, sensors))
    _, faults, copies = _examine((each, [each]) for each in relevant)
    return faults, sorted({(a, b) for (_, a), (_, b) in copies if a and b and a != b})


def _examine(
    recordings: Iterable[tuple[Recording, Iterable[Recording]]],
) -> tuple[list[RecordingSummary], list[str], list[tuple[_Owner, _Owner]]]:
    """The summaries, the faults and the duplicates of recordings, each given as its first part and all its parts."""
    summaries, faults, finder = [], ChannelFaults(), DuplicateFinder[_Owner]()
    for start, parts in recordings:
        channels, heart_rate = ChannelStats(start), _MeanHeartRate()
        for block in in_blocks(heart_rate.taken_from(parts)):
            channels.add(block)
            finder.add((start.source, start.subject), block, channels.step)
        summaries.append(_summary(start, channels, heart_rate))
        faults.add(summaries[-1], channels)
    copies = finder.pairs() if summaries else []
    return summaries, [*set_faults(summaries), *copy_faults(copies), *faults], copies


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
