"""The recordings that training learns from, their classes, and what is wrong with them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from imuforge_codegen.arrays import Ints
from imuforge_codegen.errors import ImuforgeError

from ...recordings.checks.inspection import find_faults
from ...recordings.counts import unbroken
from ...recordings.reading import Data, spool_recordings
from ...recordings.recording import Recording
from ...recordings.spool import AnyRecording
from ...reporter import Collector, Fault, Reporter, some
from ..options import UNLABELLED, TrainOptions
from ..workers import threads
from .inputs import choose_sensors
from .true_counts import read_true_counts

BACKGROUND = "background"
"""The class that stands for everything else."""

STILL = "still"
_STILL_S, _STILL_SHARE = 30, 0.01


@dataclass(frozen=True)
class Labelled:
    """Recordings that have a class or that run on into one, and the `faults` that `inspect` finds in their sensors.

    `copies` has each pair of people who share samples, unless that would leave no one to hold out.
    `counted` are the classes to count, and `true_counts` those of some recordings, by source.
    """

    recordings: list[AnyRecording]
    faults: Sequence[str] = ()
    copies: Sequence[tuple[str, str]] = ()
    counted: frozenset[str] = frozenset()
    true_counts: Mapping[str, int] = field(default_factory=dict)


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
    sensors = choose_sensors(kept, options, Collector())
    faults, copies = find_faults(kept, sensors)
    if copies and not fold_groups(sorted({each.subject or "" for each in kept}), copies).any():
        faults, copies = ["everyone shares samples, so no fold is free of them and accuracy is too high", *faults], []
    counted, true_counts = _what_to_count(kept, options)
    if counted and all(sensor.kind == "mag" for sensor in sensors):
        raise ImuforgeError("counting needs an accelerometer or a gyroscope; add one to --sensors")
    if counted and len({class_of(each.label, options) for each in kept} - {None}) == 1:
        kept += _made_still(kept)
        faults = [f"the class {STILL} is made up, to give the one label a rival; only the counts tell much", *faults]
    for fault in faults:
        reporter.warn(Fault(fault))
    return Labelled(kept, faults, copies, counted, true_counts)


def _what_to_count(recordings: Sequence[AnyRecording], options: TrainOptions) -> tuple[frozenset[str], dict[str, int]]:
    """The classes to count, and the true counts. Of a recording with several classes, `count` may name some."""
    classes: dict[str, set[str]] = {}
    for recording in recordings:
        if own := class_of(recording.label, options):
            classes.setdefault(recording.source, set()).add(own)
    known = set[str]().union(*classes.values()) - {BACKGROUND}
    if absent := [label for label in options.count if label not in known]:
        raise ImuforgeError(f"no class is {absent[0]!r}; give --count some of {some(sorted(known), 30)}")
    true_counts = {} if options.counts is None else read_true_counts(options.counts, [*classes], not options.subjects)
    implied = (classes[source] for source, count in true_counts.items() if count)
    counted = frozenset(options.count).union(*(own & known for own in implied if own.isdisjoint(options.count)))
    return counted, true_counts


def _made_still(recordings: Sequence[AnyRecording]) -> list[Recording]:
    """Each recording's start with next to none of its motion left, as a wearer at rest."""
    made = []
    for each in recordings:
        samples = np.hstack([each.axes(sensor)[: round(_STILL_S * each.rate_hz)] for sensor in each.sensors])
        rest = samples.mean(axis=0) * np.repeat([sensor.kind in ("acc", "mag") for sensor in each.sensors], 3)
        samples = (rest + (samples - rest) * _STILL_SHARE).astype(np.float32)
        made.append(Recording(f"{each.source} made {STILL}", each.subject, STILL, each.rate_hz, each.sensors, samples))
    return made


def fold_groups(subjects: list[str], copies: Sequence[tuple[str, str]]) -> Ints:
    """For each subject, the first of those whom a chain of copies joins to them."""
    groups = np.arange(len(subjects))
    for pair in filter(set(subjects).issuperset, copies):
        own = groups[list(map(subjects.index, pair))]
        groups[groups == own.max()] = own.min()
    return groups
