"""Recordings as a device would get them, with each event marked and the time that holds none."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import MIN_WINDOW, Inputs
from imuforge_codegen.model import MAX_CLASSES

from ...recordings.counts import Run, to_runs, with_default_scale
from ...recordings.recording import Sensor
from ...recordings.spool import has_any_sensor
from ...reporter import Reporter, counted, some
from ..data.inputs import choose_sensors, lowest_rate
from ..data.labelled import BACKGROUND, Labelled, class_of
from ..options import TrainOptions
from .marking import Envelope, Span, find_events

LEAST_TAKES = 3
MOST_SENSORS = 4

_COUNTS_PER_G = 2048
_FRAGMENT = 0.6
_KIND_ORDER = ("acc", "linacc", "gyro", "mag")


class Mark(NamedTuple):
    """One event, by its samples. A decision that overlaps its `zone` is about it. A lone event's is its take."""

    label: str
    span: Span
    zone: Span


@dataclass(frozen=True, eq=False)
class Take:
    """An unbroken run, its events in order, and the spans of it that are `background`."""

    run: Run
    marks: tuple[Mark, ...]
    background: tuple[Span, ...]

    def mark_of(self, first: int, end: int) -> int | None:
        """The number of the event that these samples overlap most."""
        overlaps = [min(end, mark.zone[1]) - max(first, mark.zone[0]) for mark in self.marks]
        return int(np.argmax(overlaps)) if max(overlaps, default=0) > 0 else None

    def is_background(self, sample: int) -> bool:
        return any(first <= min(sample, len(self.run.counts) - 1) < end for first, end in self.background)

    def part(self, first: int, end: int) -> "Take":
        """Some of the samples, with the events that begin in them."""

        def within(span: Span) -> Span:
            return max(span[0], first) - first, min(span[1], end) - first

        run = replace(self.run, start_s=self.run.time_s(first), counts=self.run.counts[first:end], changes=())
        marks = (Mark(label, within(span), within(zone)) for label, span, zone in self.marks if first <= span[0] < end)
        return Take(run, tuple(marks), tuple(span for span in map(within, self.background) if span[0] < span[1]))


@dataclass(frozen=True)
class Takes:
    """All the takes of a data set. `inputs` has a nominal window, since the trigger settles the real one."""

    inputs: Inputs
    labels: list[str]
    takes: list[Take]

    def with_sensors(self, names: Sequence[str]) -> "Takes":
        """The same events, as only these sensors have them."""
        kept = tuple(sensor for sensor in self.inputs.sensors if sensor.name in names)
        columns = [self.inputs.channels.index(channel) for sensor in kept for channel in sensor.channels]
        takes = [replace(take, run=replace(take.run, counts=take.run.counts[:, columns])) for take in self.takes]
        return Takes(self.inputs.model_copy(update={"sensors": kept}), self.labels, takes)


def to_takes(labelled: Labelled, options: TrainOptions, reporter: Reporter, most: int = MOST_SENSORS) -> Takes:
    """Choose the sensors and the rate, and find every label's events."""
    sensors = useful_sensors(choose_sensors(labelled.recordings, options, reporter), options)
    if len(sensors) > most:
        raise ImuforgeError(
            f"a model of events takes at most {most} sensors, not {len(sensors)}; choose with --sensors, "
            f"as in --sensors {sensors[0].position}, or let `imuforge select --events` choose"
        )
    rate_hz = options.rate_hz or lowest_rate([r for r in labelled.recordings if has_any_sensor(r, sensors)], 0.5)
    scaled = tuple(map(with_default_scale, sensors))
    inputs = Inputs(sensors=scaled, rate_millihz=round(rate_hz * 1000), window=MIN_WINDOW, hop=MIN_WINDOW)
    takes = mark_runs(to_runs(labelled.recordings, inputs, reporter), inputs, options, reporter)
    labels = sorted({mark.label for take in takes for mark in take.marks})
    if not 0 < len(labels) < MAX_CLASSES:
        raise ImuforgeError(
            f"{len(labels)} labels are left beside --background; a model of events needs from 1 to {MAX_CLASSES - 1}"
        )
    return Takes(inputs, labels, takes)


def useful_sensors(sensors: list[Sensor], options: TrainOptions) -> list[Sensor]:
    """Accelerometers first. Unless named, no magnetometer, which tells the heading, nor `linacc` beside `acc`."""

    def is_useful(sensor: Sensor) -> bool:
        repeats = sensor.kind == "linacc" and Sensor(sensor.position, "acc") in sensors
        return sensor.name in options.sensors or not (sensor.kind == "mag" or repeats)

    return sorted(list(filter(is_useful, sensors)) or sensors, key=lambda sensor: _KIND_ORDER.index(sensor.kind))


def mark_runs(
    runs: Sequence[Run], inputs: Inputs, options: TrainOptions, reporter: Reporter, least: int = LEAST_TAKES
) -> list[Take]:
    """Find the events of each label. One with under `least` is refused, and a take with none is left out."""
    kinds = [sensor.kind for sensor in inputs.sensors]
    columns = np.flatnonzero(np.repeat(kinds, 3) == min(kinds, key=_KIND_ORDER.index))
    spans: defaultdict[str, list[tuple[int, Span]]] = defaultdict(list)
    for number, run in enumerate(runs):
        for label, span in _labelled_spans(run):
            if name := class_of(label, options):
                spans[name].append((number, span))

    marks: defaultdict[int, list[Mark]] = defaultdict(list)
    background: defaultdict[int, list[Span]] = defaultdict(list)
    for number, span in spans.pop(BACKGROUND, []):
        background[number].append(span)
    empty = []
    for label, own in sorted(spans.items()):
        envelopes = [Envelope(runs[n].counts[a:b, columns] / _COUNTS_PER_G, runs[n].rate_hz) for n, (a, b) in own]
        kept = _without_fragments([runs[number].source for number, _ in own], envelopes)
        own, envelopes = [own[at] for at in kept], [envelopes[at] for at in kept]
        found = find_events(envelopes)
        if (events := sum(map(len, found))) < least:
            raise _too_few(label, events, envelopes, runs[own[0][0]].source)
        for (number, whole), its in zip(own, found, strict=True):
            empty += [runs[number].source] * (not its)
            for event in ((whole[0] + first, whole[0] + end) for first, end in its):
                marks[number].append(Mark(label, event, whole if len(its) == 1 else event))
    if empty:
        reporter.warn(f"left out {counted(len(empty), 'take')} in which no event stands out: {some(empty)}")
    return [
        Take(run, tuple(sorted(marks[number], key=lambda mark: mark.span)), tuple(background[number]))
        for number, run in enumerate(runs)
        if marks[number] or background[number]
    ]


def events_by_label(takes: Iterable[Take]) -> Counter[str]:
    return Counter(mark.label for take in takes for mark in take.marks)


def _without_fragments(sources: Sequence[str], envelopes: Sequence[Envelope]) -> list[int]:
    """Which takes to keep. Where a file is usually one take, a gap in it leaves a weaker part that holds no event."""
    peaks = defaultdict[str, list[float]](list)
    for source, envelope in zip(sources, envelopes, strict=True):
        peaks[source].append(envelope.motion.max())
    least = _FRAGMENT * (np.median([len(own) for own in peaks.values()]) == 1)
    return [at for at, source in enumerate(sources) if envelopes[at].motion.max() >= least * max(peaks[source])]


def _labelled_spans(run: Run) -> list[tuple[str | None, Span]]:
    firsts = [(0, run.label), *run.changes]
    ends = [*(at for at, _ in run.changes), len(run.counts)]
    return [(label, (first, end)) for (first, label), end in zip(firsts, ends, strict=True) if end - first > 1]


def _too_few(label: str, events: int, envelopes: Sequence[Envelope], source: str) -> ImuforgeError:
    if not events:
        cause = "hardly move" if all(each.is_still for each in envelopes) else "move without rest"
        return ImuforgeError(
            f"the recordings of {label!r}, such as {source}, hold no event: they {cause}; "
            f"if they stand for everything else give --background {label}, and for steady activities leave out --events"
        )
    return ImuforgeError(
        f"{label!r} has only {counted(events, 'take')}, in {source}; "
        f"record at least {LEAST_TAKES} of each event, and 10 or more if you can"
    )
