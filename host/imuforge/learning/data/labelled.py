"""The recordings that training learns from, their classes, and what is wrong with them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imuforge_codegen.arrays import Ints
from imuforge_codegen.errors import ImuforgeError

from ...recordings.checks.inspection import find_faults
from ...recordings.counts import unbroken
from ...recordings.reading import Data, spool_recordings
from ...recordings.spool import AnyRecording
from ...reporter import Collector, Fault, Reporter, some
from ..options import UNLABELLED, TrainOptions
from ..workers import threads
from .inputs import choose_sensors

BACKGROUND = "background"
"""The class that stands for everything else."""


@dataclass(frozen=True)
class Labelled:
    """Recordings that have a class or that run on into one, and the `faults` that `inspect` finds in their sensors.

    `copies` has each pair of people who share samples, unless that would leave no one to hold out.
    """

    recordings: list[AnyRecording]
    faults: Sequence[str] = ()
    copies: Sequence[tuple[str, str]] = ()


def class_of(label: str | None, options: TrainOptions) -> str | None:
    """The class that a label stands for, or None if training leaves it out."""
    return BACKGROUND if (label or UNLABELLED) in options.background else label or None


def read_labelled(data: Data, options: TrainOptions, reporter: Reporter) -> Labelled:
    """Read the recordings, keep those that training can use, and warn of their faults."""
    return keep_labelled(spool_recordings(data, options.subjects, reporter, threads(options)), options, reporter)


def keep_labelled(recordings: Sequence[AnyRecording], options: TrainOptions, reporter: Reporter) -> Labelled:
    labels = {recording.label or UNLABELLED for recording in recordings}
    if not any(recording.label for recording in recordings):
        raise ImuforgeError(
            "the recordings have no labels; add a label column, or sort the files into <subject>/<label>/ folders"
        )
    if absent := [label for label in options.background if label not in labels]:
        raise ImuforgeError(f"no recording is {absent[0]!r}; give --background some of {some(sorted(labels), 30)}")
    if unlabelled := [each.source for each in recordings if not class_of(each.label, options)]:
        reporter.warn(f"left out samples that have no label, in {some(unlabelled)}")
    stretches = (parts for parts in unbroken(recordings) if any(class_of(part.label, options) for part in parts))
    kept = [part for parts in stretches for part in parts]
    faults, copies = find_faults(kept, choose_sensors(kept, options, Collector()))
    if copies and not fold_groups(sorted({each.subject or "" for each in kept}), copies).any():
        faults, copies = ["everyone shares samples, so no fold is free of them and accuracy is too high", *faults], []
    for fault in faults:
        reporter.warn(Fault(fault))
    return Labelled(kept, faults, copies)


def fold_groups(subjects: list[str], copies: Sequence[tuple[str, str]]) -> Ints:
    """For each subject, the first of those whom a chain of copies joins to them."""
    groups = np.arange(len(subjects))
    for pair in filter(set(subjects).issuperset, copies):
        own = groups[list(map(subjects.index, pair))]
        groups[groups == own.max()] = own.min()
    return groups
