"""Decides each window as its samples come, exactly as `predict` does on all of them, and keeps only what it needs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from imuforge_codegen import reference
from imuforge_codegen.arrays import Counts, Ints
from imuforge_codegen.counting import Tally
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.events.spotting import Spotter, with_rest
from imuforge_codegen.model import Model
from imuforge_codegen.ranges import SAMPLE

from ...learning.askew import LiveWatch
from ...recordings.counts import counts_per_si, require_reachable_rate
from ...recordings.recording import Piece, Recording, Sensor
from ...recordings.timing import resampling
from ...reporter import Reporter, some

DeviceDecide = Callable[[Counts, bool], Iterable[tuple[int, int]]]
"""Given the counts of some whole windows, and whether they start a run, it gives each one's class and confidence."""


@dataclass(frozen=True)
class WindowDecision:
    """The decision on one window, whose times are on its source's clock."""

    start_s: float
    end_s: float
    label: str
    confidence: int
    count: int | None = None


class Decider:
    """Turns a source's pieces into decisions: the reference's, or with a `device`, that device's.

    It warns when a sensor sits another way than in training.
    """

    def __init__(self, model: Model, reporter: Reporter, device: DeviceDecide | None = None) -> None:
        self._model, self._reporter, self._device = model, reporter, device
        self._watch = LiveWatch(model, reporter)
        self._run: _RunDecider | None = None
        self._sensors: tuple[Sensor, ...] = ()
        self._columns: list[int] = []

    @property
    def askew(self) -> list[str]:
        """A warning for each sensor that now sits another way than in training."""
        return list(self._watch.warnings.values())

    def push(self, pieces: Iterable[Piece]) -> list[WindowDecision]:
        """Add samples, and return the decisions that no later sample can change."""
        decisions = []
        for piece in pieces:
            if not (self._run and piece.continues):
                decisions += self.finish()
                self._map_sensors(piece.recording)
                kind = _EventDecider if self._model.events else _RunDecider
                self._run = kind(self._model, piece.recording, self._columns, self._device, self._watch)
            self._run.add(piece.recording)
        return decisions + (self._run.decide(ended=False) if self._run else [])

    def follow(self, flow: Iterable[list[Piece]]) -> Iterator[WindowDecision]:
        """Every decision on a flow. The last of them come even before an error."""
        try:
            for pieces in flow:
                yield from self.push(pieces)
        except ImuforgeError:
            if not self._device:  # which may be what failed
                yield from self.finish()
            raise
        yield from self.finish()

    def finish(self) -> list[WindowDecision]:
        """End the run, and decide the windows that were waiting for the samples after them."""
        run, self._run = self._run, None
        return run.decide(ended=True) if run else []

    def foresee(self) -> WindowDecision | None:
        """A provisional decision, once for each window that is whole but must wait: what `finish` would give it now.

        Resampling looks 20 samples ahead, which at 25 Hz is too long for someone who is watching.
        """
        return self._run.foresee() if self._run else None

    def _map_sensors(self, start: Recording) -> None:
        """Find the model's columns. As on a board, a position that the source lacks is served by its next spare one."""
        if start.sensors == self._sensors:
            return
        wanted = self._model.inputs.sensors
        ours, theirs = (dict.fromkeys(sensor.position for sensor in each) for each in (wanted, start.sensors))
        free = (position for position in theirs if position not in ours)
        serving = {position: position if position in theirs else next(free, position) for position in ours}
        sensors = [Sensor(serving[sensor.position], sensor.kind) for sensor in wanted]
        if lacking := [sensor for sensor in sensors if sensor not in start.sensors]:
            raise ImuforgeError(_lacking_message(start, lacking))
        for position, stand_in in serving.items():
            if position != stand_in:
                self._reporter.tell(f"{stand_in} stands for the model's {position}; wear it there, turned the same way")
        self._columns = [3 * start.sensors.index(sensor) + axis for sensor in sensors for axis in range(3)]
        self._sensors = start.sensors


def _lacking_message(start: Recording, lacking: Sequence[Sensor]) -> str:
    mixed = {"acc", "linacc"} <= {sensor.kind for sensor in (*start.sensors, *lacking)}
    return (
        f"{start.source} lacks the model's {some(sensor.name for sensor in lacking)} "
        f"(it has {some(sensor.name for sensor in start.sensors)}"
        f"{'; acc includes gravity and linacc does not' if mixed else ''}); "
        "measure all of the model's sensors, or train on just those that it has"
    )


class _RunDecider:
    """The state of one unbroken run: the samples that are still needed, and the smoothing's beliefs."""

    def __init__(
        self, model: Model, start: Recording, columns: list[int], device: DeviceDecide | None, watch: LiveWatch
    ) -> None:
        inputs = model.inputs
        require_reachable_rate(start, inputs.rate_hz, len(columns))
        self._model, self._columns, self._device, self._watch = model, columns, device, watch
        self._start_s, self._from_hz = start.start_s, start.rate_hz
        self._up, self._down = resampling.ratio(start.rate_hz, inputs.rate_hz)
        self._reach = resampling.reach(self._up, self._down)
        self._scale = np.repeat([counts_per_si(sensor) for sensor in inputs.sensors], 3)
        self._samples = np.empty((0, len(columns)), np.float32)
        self._dropped = self._decided = self._foreseen = 0
        self._beliefs: Ints | None = None
        self._tally = model.counting and Tally(model.counting, inputs)

    def add(self, piece: Recording) -> None:
        self._samples = np.vstack([self._samples, piece.samples[:, self._columns]])

    def decide(self, ended: bool) -> list[WindowDecision]:
        if (windows := self._count_windows(ended)) <= self._decided:
            return []
        counts = self._counts(windows)
        overlap = self._model.inputs.window - self._model.inputs.hop if self._decided else 0
        self._watch.push(counts[overlap:])
        made = self._run_reference(counts)
        answers = self._device(counts, not self._decided) if self._device else _answers(made)
        decisions = [self._decision(number, *answer) for number, answer in enumerate(answers, self._decided)]
        if self._tally:
            counted = self._tally.follow(counts[overlap:], made.classes).tolist()
            decisions = [replace(each, count=count) for each, count in zip(decisions, counted, strict=True)]
        self._beliefs = None if made.beliefs is None else made.beliefs[-1]
        self._advance(windows)
        return decisions

    def _advance(self, windows: int) -> None:
        """Note that this many windows are decided, and drop the samples that no later one needs."""
        self._decided = windows
        # Dropping whole periods of the ratio leaves each sample in its phase of the filter.
        needed = (windows * self._model.inputs.hop * self._down - self._reach) // self._up
        first = max(0, needed - needed % self._down)
        self._samples, self._dropped = self._samples[first - self._dropped :], first

    def foresee(self) -> WindowDecision | None:
        if (windows := self._count_windows(ended=True)) <= max(self._decided, self._foreseen):
            return None
        self._foreseen = windows
        return self._decision(windows - 1, *_answers(self._run_reference(self._counts(windows)))[-1])

    def _count_windows(self, ended: bool) -> int:
        """How many windows the run has in all."""
        inputs, seen = self._model.inputs, (self._dropped + len(self._samples)) * self._up
        samples = (seen - (0 if ended else self._reach) + self._down - 1) // self._down
        return max(0, (samples - inputs.window) // inputs.hop + 1)

    def _counts(self, windows: int) -> Counts:
        """The counts of the windows that are not yet decided, up to this many in all."""
        inputs, skipped = self._model.inputs, self._dropped * self._up // self._down
        samples, _ = resampling.resample(self._samples, self._from_hz, inputs.rate_hz)
        wanted = samples[self._decided * inputs.hop - skipped : (windows - 1) * inputs.hop + inputs.window - skipped]
        counts: Counts = np.clip(np.rint(wanted * self._scale), SAMPLE.low, SAMPLE.high).astype(np.int16)
        return counts

    def _run_reference(self, counts: Counts) -> reference.Decisions:
        model = self._model
        return reference.decide(
            model, reference.compute_features(model.inputs, model.features, [counts]), self._beliefs
        )

    def _decision(self, number: int, index: int, confidence: int) -> WindowDecision:
        start_s, end_s = (self._time_s(number * self._model.inputs.hop + at) for at in (0, self._model.inputs.window))
        return WindowDecision(start_s, end_s, self._model.label(index), confidence)

    def _time_s(self, sample: int) -> float:
        return round(self._start_s + sample / (self._from_hz * self._up / self._down), 3)


class _EventDecider(_RunDecider):
    """The same for a model of events. Its windows are only the parts in which the samples go to the trigger."""

    _spotter: Spotter | None = None

    def decide(self, ended: bool) -> list[WindowDecision]:
        model, windows = self._model, self._count_windows(ended)
        assert model.events
        if windows <= self._decided and not (ended and windows):
            return []
        counts = self._counts(windows + ended)  # at the end, with the samples of the last part window
        if len(counts):
            self._last = counts[-1:]
        if ended:
            counts = np.vstack([counts, with_rest(model.events.trigger, self._last)[1:]])
        self._spotter = self._spotter or Spotter(model.events, model.head, len(self._columns))
        found = self._spotter.push(counts)
        answers = list(zip(found.classes.tolist(), found.confidence.tolist(), strict=True))
        if self._device and list(self._device(counts, not self._decided)) != answers:
            raise ImuforgeError("the device named other events than the reference; `imuforge validate` shows where")
        self._advance(windows)
        times = zip(
            map(self._time_s, found.starts.tolist()), map(self._time_s, (found.deciding + 1).tolist()), strict=True
        )
        return [WindowDecision(*span, model.labels[at], sure) for span, (at, sure) in zip(times, answers, strict=True)]

    def foresee(self) -> None:
        return None


def _answers(made: reference.Decisions) -> list[tuple[int, int]]:
    return list(zip(made.classes.tolist(), made.confidence.tolist(), strict=True))
