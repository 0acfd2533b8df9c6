"""Adapts a model to one wearer, on the host."""

from collections.abc import Sequence
from dataclasses import replace

from imuforge_codegen.class_means import LEAST_WINDOWS, with_class_mean
from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import MAX_CLASSES, Model, spare_labels
from imuforge_codegen.reference import compute_features

from ...recordings.counts import Run, to_runs
from ...recordings.reading import Data, as_recordings
from ...recordings.spool import AnyRecording
from ...reporter import DEFAULT_REPORTER, Reporter, some
from ..events.enrolment import enrol_events


def enrol(
    model: Model,
    data: Data,
    *,
    subjects: Sequence[str] = (),
    seconds: float | None = None,
    new: Sequence[str] = (),
    reporter: Reporter = DEFAULT_REPORTER,
) -> Model:
    """The model, having learnt each activity in one wearer's recordings. Other enrolled activities stay.

    `seconds` takes only so much from the start of each activity. `new` lists labels to add as activities.
    A model of events learns each label from three or more takes of it, and five are usual.
    """
    if model.events:
        return enrol_events(
            model, _one_wearer(as_recordings(data, subjects=subjects, reporter=reporter)), new, reporter
        )
    model = with_labels(model, new)
    for index, runs in runs_by_class(model, data, subjects=subjects, seconds=seconds, reporter=reporter).items():
        model = with_class_mean(
            model, index, compute_features(model.inputs, model.features, [run.counts for run in runs])
        )
    if absent := [label for label in new if model.labels.index(label) not in model.enrolled_classes]:
        raise ImuforgeError(f"the recordings have none of {some(absent)}; record it, or leave it out of --new")
    return model


def with_labels(model: Model, new: Sequence[str], *, only_spare: bool = False) -> Model:
    """The model with new labels, each in the first spare class that is unused, or else in a class of its own."""
    if model.enrolment is None:
        raise ImuforgeError("this model file is too old to be enrolled; train it again with this imuforge")
    labels, first = list(model.labels), model.trained_classes
    unnamed = enumerate(spare_labels(model.enrolment.spare), first)
    free = [index for index, name in unnamed if labels[index] == name and index not in model.enrolled_classes]
    for label in dict.fromkeys(label for label in new if label not in labels):
        if not label or "\0" in label:
            raise ImuforgeError(f"{label!r} cannot name an activity; give --new some text")
        if free:
            labels[free.pop(0)] = label
        elif only_spare:
            raise ImuforgeError(f"the model has no spare class left for {label!r}; train it with a larger --spare")
        elif len(labels) == MAX_CLASSES:
            raise ImuforgeError(
                f"a model has at most {MAX_CLASSES} classes, so {label!r} cannot be added; leave it out"
            )
        else:
            labels.append(label)
    enrolment = model.enrolment.model_copy(update={"spare": len(labels) - first})
    return model.replace(labels=tuple(labels), enrolment=enrolment)


def _one_wearer(recordings: Sequence[AnyRecording]) -> Sequence[AnyRecording]:
    """The recordings, once those that have a label are known to be some, and one person's."""
    if not (labelled := [recording for recording in recordings if recording.label]):
        raise ImuforgeError(
            "the recordings have no labels; add a label column, or sort the files into <label>/ folders"
        )
    if len(people := sorted({recording.subject for recording in labelled if recording.subject})) > 1:
        raise ImuforgeError(f"the recordings are of {some(people)}; name the one wearer with --subjects")
    return recordings


def runs_by_class(
    model: Model, data: Data, *, subjects: Sequence[str] = (), seconds: float | None = None, reporter: Reporter
) -> dict[int, list[Run]]:
    """The runs to enrol in each class, once they are known to be one person's, of the model's classes, and enough."""
    inputs = model.inputs
    least_s = (inputs.window + (LEAST_WINDOWS - 1) * inputs.hop) / inputs.rate_hz
    if seconds is not None and not least_s <= seconds <= 1e9:
        raise ImuforgeError(f"--seconds cannot be {seconds:g}; this model needs at least {least_s:g}, and 15 is usual")
    recordings = _one_wearer(as_recordings(data, subjects=subjects, reporter=reporter))
    labelled = [recording for recording in recordings if recording.label]
    labels = list(dict.fromkeys(str(recording.label) for recording in labelled))
    if strange := [label for label in labels if label not in model.labels]:
        raise ImuforgeError(
            f"the model has no activity called {strange[0]!r}; correct the label to one of {some(model.labels, 30)}, "
            "or add it with --new"
        )
    if len(labelled) < len(recordings):
        reporter.warn(f"left out samples that have no label, in {some(r.source for r in recordings if not r.label)}")

    runs, found = to_runs(labelled, inputs, reporter, cut=True), {}
    for label in labels:
        own, left = [], round(seconds * inputs.rate_hz) if seconds else sum(len(run.counts) for run in runs)
        for run in runs:
            if run.label == label and left >= inputs.window:
                own.append(replace(run, counts=run.counts[:left]))
                left -= len(own[-1].counts)
        if sum(len(inputs.window_starts(len(run.counts))) for run in own) < LEAST_WINDOWS:
            raise ImuforgeError(
                f"there is too little of {label!r} to enrol; record {least_s:g} s or more without a break"
            )
        found[model.labels.index(label)] = own
    return dict(sorted(found.items()))
