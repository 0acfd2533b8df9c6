"""Tells when a sensor sits another way than in training, and which turn of its axes would mend that.

The verdict is the generated code's, to the bit. The turn is found on the host alone: of the 24 turns by right angles,
it is the one that makes the motion most like the model's patterns.
"""

from collections.abc import Sequence
from itertools import permutations, product

import numpy as np

from imuforge_codegen.arrays import Counts, Ints
from imuforge_codegen.inputs import AXES, FULL_SCALE_COUNTS, Inputs
from imuforge_codegen.model import Model
from imuforge_codegen.orientation import UNIT, Orientation, channels_at, span_samples, weigh
from imuforge_codegen.ranges import SAMPLE

from ..recordings.counts import Run
from ..recordings.recording import Floats
from ..reporter import Fault, Reporter, some

_REST = {"acc": 0.1, "gyro": 20}
"""In g and deg/s. Motion well below this leaves no trace in a pattern."""

_KEPT_SPANS = 64
_MOST_STRANGE = 0.2
"""A turn mends a sensor if it leaves at most this share of the spans strange."""

_MARGIN = 1.3
_LEAST_MISFIT = 0.1
"""A turn is ruled out if its misfit is `_MARGIN` times the best one's, with this added to both."""


def _turns() -> dict[str, Ints]:
    turns = {}
    for order, signs in product(permutations(range(3)), product((1, -1), repeat=3)):
        matrix = np.eye(3, dtype=np.int64)[list(order)] * np.array(signs)[:, None]
        if np.linalg.det(matrix) > 0:
            turns[",".join("-" * (sign < 0) + AXES[axis] for axis, sign in zip(order, signs, strict=True))] = matrix
    return turns


TURNS = _turns()
"""Each turn by right angles as a board file's `axes` gives it, and the matrix that takes a sample to the new axes."""


def to_patterns(spans: Counts, inputs: Inputs, position: str) -> Floats:
    """A row for each span of a position's channels: which way is up, and the motion's second and third moments.

    Each sensor's motion is scaled to a size of 1, so a pattern tells along which axes it goes and not how hard.
    """
    samples = spans.astype(np.float64)
    means = samples[:, :, :3].mean(axis=1)
    samples[:, :, :3] -= means[:, None]
    for at, channel in enumerate(channels_at(inputs, position)[::3]):
        sensor, motion = inputs.sensors[channel // 3], samples[:, :, 3 * at : 3 * at + 3]
        rest = _REST[sensor.kind] * FULL_SCALE_COUNTS / sensor.full_scale
        motion /= np.sqrt(3 * (motion**2).mean(axis=(1, 2), keepdims=True) + rest**2)
    rows, columns = np.triu_indices(samples.shape[2])
    second = (samples.transpose(0, 2, 1) @ samples)[:, rows, columns] / samples.shape[1]
    third = np.tanh((samples * samples * samples).mean(axis=1))
    return np.hstack([means / np.maximum(np.linalg.norm(means, axis=1, keepdims=True), 1), second, third])


def squared_distances(rows: Floats, others: Floats) -> Floats:
    return np.asarray((rows**2).sum(axis=1)[:, None] - 2 * rows @ others.T + (others**2).sum(axis=1))


class _Evidence:
    """A bounded number of spans, evenly spread over all that were added."""

    def __init__(self) -> None:
        self.spans: list[Counts] = []
        self._added, self._step = 0, 1

    def add(self, span: Counts) -> None:
        if self._added % self._step == 0:
            self.spans.append(span.copy())
        self._added += 1
        if len(self.spans) == _KEPT_SPANS:
            self.spans, self._step = self.spans[::2], 2 * self._step


class Watch:
    """The check of one position, on samples as they come. A gap in them does not matter."""

    def __init__(self, orientation: Orientation, inputs: Inputs) -> None:
        self.position, self.askew = orientation.position, False
        self._orientation, self._inputs = orientation, inputs
        self._channels = channels_at(inputs, orientation.position)
        self._pending: Counts = np.empty((0, len(self._channels)), np.int16)
        self._doubt = 0
        self._doubted: list[Counts] = []
        self._evidence = _Evidence()

    def push(self, frames: Counts) -> list[tuple[bool, int]]:
        """Add frames. For each span that they complete, gives whether the sensor is then askew, and the span's vote."""
        samples, span = np.vstack([self._pending, frames[:, self._channels]]), span_samples(self._inputs)
        whole, self._pending = np.split(samples, [len(samples) - len(samples) % span])
        spans, verdicts = whole.reshape(-1, span, len(self._channels)), []
        for own, vote in zip(spans, self._orientation.votes(spans, self._inputs).tolist(), strict=True):
            self._doubt, self.askew = weigh(self._doubt, self.askew, vote)
            self._doubted = [*self._doubted[-_KEPT_SPANS:], own] if self._doubt else []
            if self.askew and vote > 0:  # and not before, as familiar spans may mean that it has been put right
                for doubted in self._doubted:
                    self._evidence.add(doubted)
                self._doubted = []
            verdicts.append((self.askew, vote))
        return verdicts

    def forget(self) -> None:
        """Drop the spans that were askew, which say nothing of how it may be turned next."""
        self._evidence = _Evidence()

    def mending_turns(self) -> list[str]:
        """The turns that the askew spans do not rule out, best first; none if the best would not mend them."""
        if not (self._evidence.spans and self._orientation.patterns):
            return []
        spans, patterns = np.array(self._evidence.spans), np.array(self._orientation.patterns) / UNIT
        misfits, mends = {}, {}
        for axes, matrix in TURNS.items():
            turned = (spans.reshape(-1, 3) @ matrix.T).clip(max=SAMPLE.high).astype(np.int16).reshape(spans.shape)
            distances = squared_distances(to_patterns(turned, self._inputs, self.position), patterns)
            misfits[axes] = distances.min(axis=1).mean() + _LEAST_MISFIT
            mends[axes] = (self._orientation.votes(turned, self._inputs) > 0).mean() <= _MOST_STRANGE
        ranked = sorted(misfits, key=misfits.__getitem__)
        return [axes for axes in ranked if misfits[axes] < _MARGIN * misfits[ranked[0]]] if mends[ranked[0]] else []


def warn_of_askew(model: Model, runs: Sequence[Run], reporter: Reporter) -> None:
    """Warn of each position that sits another way in some of these runs. A person's runs are checked end to end."""
    by_subject: dict[str | None, list[Run]] = {}
    for run in runs:
        by_subject.setdefault(run.subject, []).append(run)
    for orientation in model.orientations:
        sources: dict[str, list[str]] = {}
        for own in by_subject.values():
            watch = Watch(orientation, model.inputs)
            if found := [run.source for run in own if (True, 1) in watch.push(run.counts)]:
                sources.setdefault(_remedy(watch.mending_turns()), []).extend(found)
        for remedy, found in sources.items():
            reporter.warn(Fault(_warning(orientation.position, f" in {some(found, 3)}", remedy)))


class LiveWatch:
    """Warns as soon as a position sits another way, again if a turn is then singled out, and tells when it is back."""

    def __init__(self, model: Model, reporter: Reporter) -> None:
        self._watches = [Watch(orientation, model.inputs) for orientation in model.orientations]
        self._reporter, self._span = reporter, span_samples(model.inputs)
        self._named: dict[str, bool] = {}
        """For each position that has been warned of, whether its turn has been named."""
        self.warnings: dict[str, str] = {}
        """The latest warning of each position that is still askew."""

    def push(self, frames: Counts) -> None:
        for at, watch in product(range(0, len(frames), self._span), self._watches):
            for askew, vote in watch.push(frames[at : at + self._span]):
                self._report(watch, askew, vote)

    def _report(self, watch: Watch, askew: bool, vote: int) -> None:
        position = watch.position
        if askew and vote > 0 and not self._named.get(position):
            turns = watch.mending_turns()
            if position not in self._named or len(turns) == 1:
                self.warnings[position] = _warning(position, "", _remedy(turns))
                self._reporter.warn(self.warnings[position])
            self._named[position] = len(turns) == 1
        elif not askew and self._named.pop(position, None) is not None:
            watch.forget()
            del self.warnings[position]
            self._reporter.tell(f"{position} sits as it did in training again")


def _warning(position: str, where: str, remedy: str) -> str:
    return f"the sensor at {position} sits another way{where} than in training, so decisions may be wrong; {remedy}"


def _remedy(turns: Sequence[str]) -> str:
    if len(turns) == 1:
        return f'wear it as it was then, or turn its axes with axes = "{turns[0]}" in a board file'
    return "wear it as it was then, or train with --mounting any"
