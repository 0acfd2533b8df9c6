"""Converts recordings in SI units to the int16 counts that a model takes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from imuforge_codegen.arrays import Counts
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import FULL_SCALE_COUNTS, UNITS, Inputs, ScaledSensor, SensorKind
from imuforge_codegen.ranges import SAMPLE

from ..reporter import Reporter, counted, some
from . import limits
from .recording import Sensor
from .spool import AnyRecording, has_any_sensor
from .timing.resampling import SAME_RATE, resample
from .units import TO_SI, canonical_unit

_FULL_SCALE: dict[SensorKind, int] = {"acc": 16, "linacc": 16, "gyro": 2000, "mag": 1024}
"""The widest common ranges. They owe nothing to the data, so no person's recordings shape the scale."""

_MAX_UPSAMPLING = 10
_MAX_DOWNSAMPLING = 1000


@dataclass(frozen=True, eq=False)
class Run:
    """A recording as a device would get it: the model's sensors, in its order, at its rate, in its counts.

    `changes` has the sample at which the label changes from `label`, and the new label, for each time that it does.
    """

    source: str
    subject: str | None
    label: str | None
    start_s: float
    rate_hz: float
    counts: Counts
    changes: tuple[tuple[int, str | None], ...] = ()

    def window_labels(self, inputs: Inputs) -> list[str | None]:
        """The label at the centre of each window."""
        labels, centres = [self.label], inputs.window_starts(len(self.counts)) + inputs.window // 2
        labels += [label for _, label in self.changes]
        return [labels[bout] for bout in np.searchsorted([at for at, _ in self.changes], centres, side="right")]

    def time_s(self, sample: int) -> float:
        return self.start_s + sample / self.rate_hz


def with_default_scale(sensor: Sensor) -> ScaledSensor:
    """A sensor with the scale that new models give it."""
    kind = sensor.kind
    return ScaledSensor(position=sensor.position, kind=kind, full_scale=_FULL_SCALE[kind], unit=UNITS[kind])


def counts_per_si(sensor: ScaledSensor) -> float:
    """How many of a model's counts make one SI unit of this sensor."""
    unit = canonical_unit(sensor.unit, sensor.kind)
    assert unit is not None
    return FULL_SCALE_COUNTS / (sensor.full_scale * TO_SI[sensor.kind][unit])


def unbroken(recordings: Sequence[AnyRecording]) -> list[list[AnyRecording]]:
    """The recordings in stretches of time that only changes of label part."""
    stretches: list[list[AnyRecording]] = []
    for recording in recordings:
        if stretches and _runs_on(stretches[-1][-1], recording):
            stretches[-1].append(recording)
        else:
            stretches.append([recording])
    return stretches


def _runs_on(last: AnyRecording, new: AnyRecording) -> bool:
    alike = all(getattr(last, name) == getattr(new, name) for name in ("source", "subject", "sensors", "rate_hz"))
    return alike and last.label != new.label and abs(new.start_s - last.start_s - last.duration_s) * new.rate_hz < 0.5


def to_runs(recordings: Sequence[AnyRecording], inputs: Inputs, reporter: Reporter, *, cut: bool = False) -> list[Run]:
    return list(each_run(recordings, inputs, reporter, cut=cut))


def each_run(
    recordings: Sequence[AnyRecording], inputs: Inputs, reporter: Reporter, *, cut: bool = False
) -> Iterator[Run]:
    """Convert every unbroken stretch that holds a whole window, then warn. Counts round half to even, and saturate.

    A run goes on through a change of label, as on a device, unless `cut`.
    """
    sensors = [Sensor(sensor.position, sensor.kind) for sensor in inputs.sensors]
    scale = np.repeat([counts_per_si(sensor) for sensor in inputs.sensors], 3)
    clipped: Counter[str] = Counter()
    extremes, resampled, short = [], [], []
    recordings = _with_sensors(recordings, sensors, reporter)
    stretches = [[recording] for recording in recordings] if cut else unbroken(recordings)
    for parts in stretches:
        recording, duration_s = parts[0], _duration_s(parts)
        if duration_s * inputs.rate_hz < inputs.window / 2:  # too short even to have a sound rate
            short.append(recording)
            continue
        require_reachable_rate(recording, inputs.rate_hz, len(scale), duration_s)
        samples = np.block([[part.axes(sensor) for sensor in sensors] for part in parts])
        samples, rate_hz = resample(samples, recording.rate_hz, inputs.rate_hz)
        if len(samples) < inputs.window:
            short.append(recording)
            continue
        if rate_hz != recording.rate_hz:
            resampled.append(f"{recording.rate_hz:.4g} Hz")
        unbounded = np.rint(samples * scale)
        counts = np.clip(unbounded, SAMPLE.low, SAMPLE.high).astype(np.int16)
        clipped.update(dict(zip(inputs.channels, (counts != unbounded).sum(axis=0).tolist(), strict=True)))
        extremes += [counts.min(axis=0), counts.max(axis=0)]
        changes = tuple((round((part.start_s - recording.start_s) * rate_hz), part.label) for part in parts[1:])
        yield Run(recording.source, recording.subject, recording.label, recording.start_s, rate_hz, counts, changes)

    window_s = inputs.window / inputs.rate_hz
    if not extremes:
        longest = max(stretches, key=_duration_s)
        raise ImuforgeError(
            f"every recording is shorter than the {window_s:g} s window (the longest, in {longest[0].source}, lasts "
            f"{_duration_s(longest):.3g} s); record for longer, or train with a shorter --window"
        )
    if short:
        sources = some(recording.source for recording in short)
        reporter.warn(f"left out {counted(len(short), 'stretch')} shorter than the {window_s:g} s window, in {sources}")
    if resampled:
        reporter.warn(
            f"resampled {counted(len(resampled), 'recording')} to {inputs.rate_hz:g} Hz from {some(resampled)}"
        )
    if +clipped:
        channels = some(f"{count} of {channel}" for channel, count in (+clipped).most_common())
        reporter.warn(f"clipped samples at the model's full scale: {channels}")
    varies = np.not_equal(extremes, extremes[0]).any(axis=0)
    if constant := [channel for channel, moves in zip(inputs.channels, varies, strict=True) if not moves]:
        reporter.warn(f"{some(constant, 9)}: constant once converted to counts; check the sensor and its unit")


def _duration_s(parts: Sequence[AnyRecording]) -> float:
    return sum(part.duration_s for part in parts)


def _with_sensors(
    recordings: Sequence[AnyRecording], sensors: Sequence[Sensor], reporter: Reporter
) -> list[AnyRecording]:
    """Leave out recordings that are wholly of other sensors, as a phone's export has; the rest need them all."""
    relevant = [recording for recording in recordings if has_any_sensor(recording, sensors)]
    for recording in relevant or recordings:
        if missing := [sensor.name for sensor in sensors if sensor not in recording.sensors]:
            raise ImuforgeError(
                f"{recording.source} lacks {some(missing)} (it has {some(s.name for s in recording.sensors)}); "
                "give recordings that have all of the model's sensors, or train on just those that they share"
            )
    if others := [recording.source for recording in recordings if not has_any_sensor(recording, sensors)]:
        reporter.warn(f"left out recordings that have none of the model's sensors: {some(others)}")
    return relevant


def require_reachable_rate(recording: AnyRecording, rate_hz: float, channels: int, duration_s: float = 0) -> None:
    """Refuse a recording, or the stretch of `duration_s` that it begins, if it cannot be resampled to this rate."""
    if not 1 / _MAX_DOWNSAMPLING <= rate_hz / recording.rate_hz <= _MAX_UPSAMPLING:
        raise ImuforgeError(
            f"{recording.source} runs at {recording.rate_hz:.4g} Hz, too far from the model's {rate_hz:g} Hz to "
            "resample; check that its time is in seconds, or train with another --rate"
        )
    values = (duration_s or recording.duration_s) * rate_hz * channels
    if values > limits.RESAMPLED_VALUES and abs(recording.rate_hz / rate_hz - 1) > SAME_RATE:
        raise ImuforgeError(
            f"{recording.source} would have {values:,.0f} values at {rate_hz:g} Hz, and resampling makes at most "
            f"{limits.RESAMPLED_VALUES:,}; split it, or train with a lower --rate"
        )
