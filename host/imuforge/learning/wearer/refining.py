"""Fits the steps that follow the head. Every model gets the means of enrolment; the rest are as the options ask."""

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import MAX_CLASSES, Model, spare_labels
from imuforge_codegen.refinements.unknown import UNKNOWN

from ..counting.counters import fit_counting
from ..features.split import TrainingSplit
from .enrolment_features import fit_enrolment
from .smoothing import fit_smoothing
from .unknown import fit_unknown


def refine(model: Model, training: TrainingSplit) -> Model:
    """The model with its enrolment, and with rejection, smoothing and counters if the options ask for them."""
    options, columns = training.options, training.examples.columns_of(model.features)
    data, _ = training.head_data(training.rows, columns[: model.always_computed])
    labels = model.labels + spare_labels(options.spare)
    if len(set(labels)) < len(labels):
        raise ImuforgeError(f"--spare needs the labels from {labels[-options.spare]!r} on; rename those in the data")
    if len(labels) > MAX_CLASSES:
        raise ImuforgeError(
            f"a model has at most {MAX_CLASSES} classes; give --spare {MAX_CLASSES - len(model.labels)}"
        )
    if options.unknown and (rejected := model.label(UNKNOWN)) in labels:
        raise ImuforgeError(f"--unknown needs the label {rejected!r}; rename that class in the data, as to 'other'")
    enrolment = fit_enrolment(data, training.examples.index.cells[training.rows])
    model = model.replace(
        labels=labels,
        enrolment=enrolment.model_copy(
            update={"spare": options.spare, "on_device": options.enrol or options.spare > 0}
        ),
        unknown=fit_unknown(model, training, columns, data) if options.unknown else None,
        smoothing=fit_smoothing(model, training, columns) if options.smooth else None,
    )
    if not training.examples.rhythms:
        return model
    runs = set(training.examples.index.runs[training.rows].tolist())
    return model.replace(counting=fit_counting(model, [each for each in training.examples.rhythms if each.run in runs]))
