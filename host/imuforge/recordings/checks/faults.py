"""Puts into words what is wrong with some recordings."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from imuforge_codegen.inputs import AXES, FULL_SCALE_COUNTS

from ...reporter import counted, some
from .channel_stats import ChannelStats
from .summaries import RecordingSummary, gaps_in

# A run must last this many seconds, and this many samples: a slow or coarse sensor repeats itself when still.
_STUCK = (2.0, 20)
_PADDED = (0.2, 5)

_UNBALANCED = 3

_FIGURE = "\0"
"""Stands in a fault's words for the largest figure that any recording gave it."""


class ChannelFaults:
    """Gathers the faults of single recordings, so that each is said once with all the files that have it."""

    def __init__(self) -> None:
        self._sources: dict[str, list[str]] = defaultdict(list)
        self._worst: dict[str, float] = defaultdict(float)

    def add(self, recording: RecordingSummary, channels: ChannelStats) -> None:
        for fault, figure in _channel_faults(recording, channels):
            self._sources[fault].append(recording.source)
            self._worst[fault] = max(self._worst[fault], figure)

    def __iter__(self) -> Iterator[str]:
        for fault, sources in self._sources.items():
            yield f"{fault.replace(_FIGURE, f'{self._worst[fault]:.3g}')} in {some(sources)}"


def _channel_faults(recording: RecordingSummary, channels: ChannelStats) -> Iterator[tuple[str, float]]:
    def lasts(samples: int, least: tuple[float, int]) -> bool:
        return samples >= max(least[0] * recording.rate_hz, least[1])

    for number, sensor in enumerate(recording.sensors):
        own = slice(3 * number, 3 * number + 3)
        if lasts(zeros := channels.zeros.longest[number], _PADDED):
            yield f"{sensor.name} is padded with zeros, for up to {_FIGURE} s,", zeros / recording.rate_hz
        for index, axis in enumerate(AXES, own.start):
            low, high, step = channels.low[index], channels.high[index], channels.step[index]
            if recording.duration_s >= 1 and high - low < step / 2:
                yield f"{sensor.name}.{axis} is constant", 0
            elif lasts(held := channels.held.longest[index] + 1, _STUCK):
                yield f"{sensor.name}.{axis} is stuck at one value, for up to {_FIGURE} s,", held / recording.rate_hz
            if max(high, -low) > FULL_SCALE_COUNTS * step:
                yield f"{sensor.name}.{axis} passes a model's full scale and will be clipped", 0
        if channels.saturated[own].any():
            scale = channels.scales[number]
            limit = (channels.limit / channels.step)[own].max() / FULL_SCALE_COUNTS * scale.full_scale
            yield f"{sensor.name} is clipped by its own range, at {limit:.{0 if limit > 30 else 1}f} {scale.unit},", 0


def set_faults(recordings: Sequence[RecordingSummary]) -> Iterator[str]:
    """The faults that show only when recordings are seen together."""
    for noun, names in (("labels", [r.label for r in recordings]), ("subjects", [r.subject for r in recordings])):
        for spellings in _alike(filter(None, names)):
            yield f"the {noun} {some(map(repr, spellings))} differ only in case, but count as different {noun}"
    if any(recording.label == "NA" for recording in recordings):
        yield "the label NA counts as a class; if it stands for none, empty those cells, or give --background NA"
    yield from _imbalance(recordings)
    yield from _sensor_faults(recordings)
    yield from gravity_faults((r.source, {sensor.kind for sensor in r.sensors}) for r in recordings)
    if gaps := list(gaps_in(recordings)):
        before, longest_s = max(gaps, key=lambda gap: gap[1])
        yield (
            f"{sum(seconds for _, seconds in gaps):,.1f} s are missing in {counted(len(gaps), 'gap')}, which no "
            f"window spans; the longest is {longest_s:,.1f} s, from {before.start_s + before.duration_s:.1f} s "
            f"in {before.source}"
        )


def unlabelled_faults(sources: Sequence[str]) -> Iterator[str]:
    if sources:
        yield f"training will leave out samples that have no label, in {some(sources)}"


def gravity_faults(recordings: Iterable[tuple[str, set[str]]]) -> Iterator[str]:
    """Warn if only some recordings include gravity. Each is given as its source and the kinds of its sensors."""
    first: dict[tuple[bool, bool], str] = {}
    for source, kinds in recordings:
        first.setdefault(("acc" in kinds, "linacc" in kinds), source)
    if (with_g := first.get((True, False))) and (without := first.get((False, True))):
        yield f"some recordings include gravity, as {with_g}, and some do not, as {without}; no model takes both"


def copy_faults(pairs: Sequence[tuple[tuple[str, str | None], tuple[str, str | None]]]) -> Iterator[str]:
    """Warn of duplicated samples. Each of a pair is a source and its subject."""
    if across := [f"{a[0]} ({a[1]}) = {b[0]} ({b[1]})" for a, b in pairs if a[1] and b[1] and a[1] != b[1]]:
        yield f"samples are duplicated across people, who are then no strangers to one another: {some(across)}"
    if within := [f"{a[0]} = {b[0]}" for a, b in pairs if not (a[1] and b[1] and a[1] != b[1])]:
        yield f"samples are duplicated, and so count twice: {some(within)}"


def _alike(names: Iterable[str]) -> list[list[str]]:
    spellings: dict[str, list[str]] = defaultdict(list)
    for name in sorted(set(names)):
        spellings[name.casefold()].append(name)
    return [alike for alike in spellings.values() if len(alike) > 1]


def _imbalance(recordings: Sequence[RecordingSummary]) -> Iterator[str]:
    seconds: dict[str, float] = defaultdict(float)
    for recording in recordings:
        if recording.label:
            seconds[recording.label] += recording.duration_s
    ranked = sorted(seconds.items(), key=lambda item: item[1])
    if small := [f"{label} ({own:,.1f} s)" for label, own in ranked if own * _UNBALANCED < ranked[-1][1]]:
        label, most = ranked[-1]
        yield f"the classes are unbalanced: {label} has {most:,.1f} s, over {_UNBALANCED} times {some(small)}"


def _sensor_faults(recordings: Sequence[RecordingSummary]) -> Iterator[str]:
    worn = [(recording.source, [sensor.name for sensor in recording.sensors]) for recording in recordings]
    for name in dict.fromkeys(name for _, names in worn for name in names):
        if lacking := [source for source, names in worn if name not in names]:
            yield f"{name} is missing from {some(lacking)}"
