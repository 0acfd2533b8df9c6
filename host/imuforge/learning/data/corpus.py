"""Every labelled window of some recordings, with the samples kept out of memory until they are needed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.arrays import Counts, Ints, Table
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.features import Feature
from imuforge_codegen.inputs import Inputs
from imuforge_codegen.model import MAX_CLASSES
from imuforge_codegen.reference import compute_features

from ...recordings.counts import each_run
from ...recordings.reading import Data, spool_recordings
from ...recordings.spool import AnyRecording, Spool, Spooled
from ...reporter import Reporter, some
from ..options import TrainOptions
from ..workers import Workers, threads
from .inputs import choose_inputs

_VALUES_PER_TASK = 1 << 22

_Piece: TypeAlias = tuple[list[Counts], list[Ints]]
"""Stretches of samples, and where the wanted windows start in each."""


@dataclass(frozen=True)
class WindowIndex:
    """A row per window, in order of time within each unbroken run: its class, person, run, and hop within the run.

    `classes` point into `labels`, and `people` into `subjects`, where recordings that name nobody are "".
    """

    labels: list[str]
    subjects: list[str]
    classes: Ints
    people: Ints
    runs: Ints
    hops: Ints

    def __len__(self) -> int:
        return len(self.classes)

    def take(self, rows: Ints | NDArray[np.bool_]) -> "WindowIndex":
        columns = (self.classes, self.people, self.runs, self.hops)
        return WindowIndex(self.labels, self.subjects, *(column[rows] for column in columns))

    @property
    def cells(self) -> Ints:
        """A number for each pair of person and class."""
        return self.people * len(self.labels) + self.classes


@dataclass(frozen=True)
class Corpus:
    """The labelled windows, and the counts they are cut from. `sources` and `counts` have an entry for each run."""

    inputs: Inputs
    index: WindowIndex
    sources: list[str]
    counts: list[Spooled[np.int16]]

    def compute(self, features: Sequence[Feature], rows: Ints, workers: Workers, task: str) -> Table:
        """The reference's features for these windows."""
        table = np.empty((len(rows), len(features)), dtype=np.int32)
        filled = 0
        for part in workers.map(_compute, _Job(self.inputs, features), _Pieces(self, rows), task):
            table[filled : filled + len(part)] = part
            filled += len(part)
        return table


@dataclass(frozen=True)
class _Job:
    inputs: Inputs
    features: Sequence[Feature]


def _compute(job: _Job, piece: _Piece) -> Table:
    return compute_features(job.inputs, job.features, *piece)


class _Pieces(Sequence[_Piece]):
    """Some windows, cut into tasks. Each task's samples are loaded when it is fetched."""

    def __init__(self, corpus: Corpus, rows: Ints) -> None:
        self._corpus = corpus
        each = max(1, _VALUES_PER_TASK // (corpus.inputs.window * len(corpus.inputs.channels)))
        self._rows = np.array_split(rows, max(min(2, len(rows)), -(-len(rows) // each)))

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, number: int) -> _Piece:  # type: ignore[override]
        inputs, index = self._corpus.inputs, self._corpus.index.take(self._rows[number])
        hops = np.diff(index.hops)
        breaks = 1 + np.flatnonzero((np.diff(index.runs) != 0) | (hops <= 0) | (hops > inputs.hops))
        counts, starts = [], []
        for runs, at in zip(np.split(index.runs, breaks), np.split(index.hops * inputs.hop, breaks), strict=True):
            counts.append(self._corpus.counts[runs[0]].load(int(at[0]), int(at[-1]) + inputs.window))
            starts.append(at - at[0])
        return counts, starts


def read_labelled(data: Data, options: TrainOptions, reporter: Reporter) -> list[AnyRecording]:
    """Read the recordings, and keep those that have a label."""
    recordings = spool_recordings(data, options.subjects, reporter, threads(options))
    labelled = [recording for recording in recordings if recording.label]
    if not labelled:
        raise ImuforgeError(
            "the recordings have no labels; add a label column, or sort the files into <subject>/<label>/ folders"
        )
    if unlabelled := [recording.source for recording in recordings if not recording.label]:
        reporter.warn(f"left out samples that have no label, in {some(unlabelled)}")
    return labelled


def to_corpus(recordings: Sequence[AnyRecording], options: TrainOptions, reporter: Reporter) -> Corpus:
    """Bring recordings to the model's rate and counts, and index their windows."""
    inputs = choose_inputs(recordings, options, reporter)
    spool = Spool()
    runs = [
        (run.source, str(run.label), run.subject or "", spool.put(run.counts))
        for run in each_run(recordings, inputs, reporter)
    ]
    sources, run_labels, run_subjects, counts = map(list, zip(*runs, strict=True))
    labels, subjects = sorted(set(run_labels)), sorted(set(run_subjects))
    if lost := {str(recording.label) for recording in recordings} - set(labels):
        reporter.warn(f"left out the classes {some(sorted(lost))}, which have no whole window")
    if len(labels) < 2:
        raise ImuforgeError(
            f"only one class, {labels[0]!r}, has a whole window of samples; add recordings of another activity, "
            "or see with `imuforge inspect` whether they were skipped"
        )
    if len(labels) > MAX_CLASSES:
        raise ImuforgeError(f"a model tells at most {MAX_CLASSES} classes apart, not {len(labels)}; merge some labels")

    hops = [inputs.window_starts(run.rows) // inputs.hop for run in counts]
    run_of = np.repeat(np.arange(len(runs)), list(map(len, hops)))
    classes = np.array([labels.index(label) for label in run_labels])[run_of]
    people = np.array([subjects.index(subject) for subject in run_subjects])[run_of]
    return Corpus(inputs, WindowIndex(labels, subjects, classes, people, run_of, np.concatenate(hops)), sources, counts)
