"""Labelled recordings cut into windows, as a study cuts them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from imuforge_codegen.arrays import Ints
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import MIN_WINDOW

from ...learning.data.corpus import Corpus, to_corpus
from ...learning.data.inputs import choose_inputs
from ...learning.data.labelled import Labelled
from ...learning.options import TrainOptions
from ...recordings.reading import Data, as_recordings
from ...recordings.recording import Floats, Recording, Samples, Sensor
from ...recordings.spool import has_any_sensor
from ...recordings.timing.resampling import resample
from ...reporter import DEFAULT_REPORTER, Reporter, counted

Names: TypeAlias = NDArray[np.str_]

_MOST_HOPS = 10


@dataclass(frozen=True, eq=False)
class Windows:
    """Windows of `length` samples, `step` apart. `activities` and `subjects` have an entry for each.

    The `recordings` share their sensors and rate. `corpus` has, for each window, a device's window that starts with
    it and ends no later, so a split of these windows serves an integer model too.
    """

    recordings: list[Recording]
    length: int
    step: int
    corpus: Corpus

    def __len__(self) -> int:
        return len(self.corpus.index)

    @property
    def rate_hz(self) -> float:
        return self.corpus.inputs.rate_hz

    @property
    def channels(self) -> list[str]:
        return list(self.corpus.inputs.channels)

    @cached_property
    def activities(self) -> Names:
        return np.array(self.corpus.index.labels)[self.corpus.index.classes]

    @cached_property
    def subjects(self) -> Names:
        return np.array(self.corpus.index.subjects)[self.corpus.index.people]

    @cached_property
    def starts(self) -> Ints:
        """The first sample of each window, within its recording."""
        return self.corpus.index.hops * self.corpus.inputs.hop

    @cached_property
    def elapsed_s(self) -> Floats:
        """How much of its activity its person had recorded before each window."""
        totals: dict[tuple[str | None, str | None], int] = {}
        before = []
        for recording in self.recordings:
            before.append(totals.get(key := (recording.subject, recording.label), 0))
            totals[key] = before[-1] + len(recording.samples)
        return np.asarray((np.array(before)[self.corpus.index.runs] + self.starts) / self.rate_hz)

    def take(self, rows: Ints | NDArray[np.bool_]) -> "Windows":
        """Some of the windows. People and activities that are left with none are forgotten."""
        index = self.corpus.index.take(rows)
        labels, classes = np.unique(self.activities[rows], return_inverse=True)
        subjects, people = np.unique(self.subjects[rows], return_inverse=True)
        index = replace(index, labels=labels.tolist(), classes=classes, subjects=subjects.tolist(), people=people)
        return replace(self, corpus=replace(self.corpus, index=index))

    def batches(self, most: int = 64) -> list[Ints]:
        """All the rows in order, in groups that are of one recording and of one length."""
        runs = self.corpus.index.runs
        ends = np.array([len(recording.samples) for recording in self.recordings])[runs]
        lengths = np.minimum(ends - self.starts, self.length)
        groups = np.split(np.arange(len(self)), 1 + np.flatnonzero(np.diff(runs) | np.diff(lengths)))
        return [group[first : first + most] for group in groups for first in range(0, len(group), most)]

    def samples(self, batch: Ints, heart_rate: bool = False) -> Floats:
        """One of `batches`, by window, channel and time. The heart rate, if wanted, is a last channel."""
        recording, starts = self.recordings[self.corpus.index.runs[batch[0]]], self.starts[batch]
        span = slice(starts[0], starts[-1] + self.length)
        samples = recording.samples[span]
        if heart_rate:
            if recording.heart_rate_bpm is None:
                raise ImuforgeError(f"{recording.source} has no heart rate; give recordings that all have one")
            samples = np.column_stack([samples, recording.heart_rate_bpm[span]])
        views = sliding_window_view(samples, min(self.length, len(samples)), axis=0)
        return np.ascontiguousarray(views[starts - starts[0]], dtype=np.float64)


def cut_windows(
    data: Data,
    window_s: float,
    step_s: float,
    *,
    least_s: float | None = None,
    sensors: Sequence[str] = (),
    rate_hz: float | None = None,
    reporter: Reporter = DEFAULT_REPORTER,
) -> Windows:
    """Cut the labelled recordings into windows, none of which crosses a gap or a change of activity.

    With `least_s`, a recording's last window may be that short. `sensors` and `rate_hz` are as in `TrainOptions`.
    Gaps in a heart rate are filled forward.
    """
    least_s = least_s or window_s
    if not (0 < least_s <= window_s and 0 < step_s < np.inf):
        raise ImuforgeError("give a window and a step above 0 s, and a least length that is no more than the window")
    labelled = [recording for recording in as_recordings(data, reporter=reporter) if recording.label]
    if not labelled:
        raise ImuforgeError("the recordings have no labels; sort the files into <subject>/<label>/ folders")
    inputs = choose_inputs(
        labelled, TrainOptions(sensors=sensors, window_s=least_s, hop_s=least_s, rate_hz=rate_hz), reporter
    )
    rate_hz, least, step = inputs.rate_hz, inputs.window, max(1, round(step_s * inputs.rate_hz))
    chosen = tuple(Sensor(sensor.position, sensor.kind) for sensor in inputs.sensors)
    long = [each for each in labelled if has_any_sensor(each, chosen) and each.duration_s >= least / rate_hz / 2]
    kept = [each for each in (_conform(each, chosen, rate_hz) for each in long) if len(each.samples) >= least]
    if not kept:
        raise ImuforgeError(f"every recording is shorter than the {least_s:g} s window; record for longer")
    if left_out := len(labelled) - len(kept):
        reporter.warn(f"left out {counted(left_out, 'stretch')} shorter than {least_s:g} s, or of other sensors")

    hop = _hop(least, step, rate_hz)
    options = TrainOptions(window_s=least // hop * hop / rate_hz, hop_s=hop / rate_hz, rate_hz=rate_hz)
    every = Windows(kept, round(window_s * rate_hz), step, to_corpus(Labelled(list(kept)), options, reporter, cut=True))
    ends = np.array([len(recording.samples) for recording in kept])[every.corpus.index.runs]
    return every.take((every.starts % step == 0) & (every.starts + least <= ends))


def _hop(window: int, step: int, rate_hz: float) -> int:
    """The hop for a device, whose window is whole hops. The best divides the step, fills the window and is near 1 s."""
    hops = [hop for hop in range(1, window + 1) if step % hop == 0 and window // hop * hop >= MIN_WINDOW]
    return min(hops, key=lambda hop: (window // hop > _MOST_HOPS, window % hop, abs(hop - rate_hz)))


def _conform(recording: Recording, sensors: tuple[Sensor, ...], rate_hz: float) -> Recording:
    samples = recording.samples
    if recording.sensors != sensors:
        if missing := [sensor.name for sensor in sensors if sensor not in recording.sensors]:
            raise ImuforgeError(f"{recording.source} lacks {missing[0]}; choose sensors that all recordings have")
        samples = np.hstack([recording.axes(sensor) for sensor in sensors])
    samples, _ = resample(samples, recording.rate_hz, rate_hz)
    heart_rates = _fill_forward(recording.heart_rate_bpm, len(samples))
    return replace(recording, sensors=sensors, samples=samples, rate_hz=rate_hz, heart_rate_bpm=heart_rates)


def _fill_forward(heart_rates: Samples | None, length: int) -> Samples | None:
    """The latest reading at each of so many evenly spaced samples. The first one also serves for those before it."""
    if heart_rates is None or not len(known := np.flatnonzero(np.isfinite(heart_rates))):
        return None
    latest = np.searchsorted(known, np.arange(length) * (len(heart_rates) / length), side="right") - 1
    return heart_rates[known[np.maximum(latest, 0)]]
