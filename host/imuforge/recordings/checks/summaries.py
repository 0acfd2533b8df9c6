"""What `inspect` says of each recording, and of each person's activity."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class SensorSummary:
    """One sensor's `mean` and `std` for x, y and z, in SI units. `gravity` is true for `acc` alone."""

    name: str
    kind: str
    gravity: bool
    mean: list[float]
    std: list[float]


@dataclass(frozen=True)
class RecordingSummary:
    """One recording's description and statistics. `heart_rate_bpm` is a mean."""

    source: str
    subject: str | None
    label: str | None
    rate_hz: float
    samples: int
    start_s: float
    duration_s: float
    sensors: list[SensorSummary]
    heart_rate_bpm: float | None = None
    assignment: str | None = None


@dataclass(frozen=True)
class Group:
    """All that one person recorded under one label. `rates_hz` is the lowest and the highest."""

    subject: str | None
    label: str | None
    recordings: int
    duration_s: float
    rates_hz: list[float]
    sensors: list[str]
    gaps: int


def gaps_in(recordings: Sequence[RecordingSummary]) -> Iterator[tuple[RecordingSummary, float]]:
    """Each recording after which time is missing from its file, and how many seconds."""
    latest: dict[object, RecordingSummary] = {}
    for recording in recordings:
        stream = (recording.source, recording.subject, *(sensor.name for sensor in recording.sensors))
        if before := latest.get(stream):
            missing_s = recording.start_s - before.start_s - before.duration_s
            if missing_s * before.rate_hz > 1:
                yield before, missing_s
        latest[stream] = recording


def grouped(recordings: Sequence[RecordingSummary]) -> list[Group]:
    members: dict[tuple[str, str], list[RecordingSummary]] = defaultdict(list)
    for recording in recordings:
        members[recording.subject or "", recording.label or ""].append(recording)
    gaps = Counter((before.subject or "", before.label or "") for before, _ in gaps_in(recordings))
    return [
        Group(
            subject=subject or None,
            label=label or None,
            recordings=len(own),
            duration_s=round(sum(recording.duration_s for recording in own), 6),
            rates_hz=[extreme(recording.rate_hz for recording in own) for extreme in (min, max)],
            sensors=list(dict.fromkeys(sensor.name for recording in own for sensor in recording.sensors)),
            gaps=gaps[subject, label],
        )
        for (subject, label), own in sorted(members.items())
    ]
