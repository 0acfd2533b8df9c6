"""Gives a model a wearer's class means, and converts them to and from the bytes that a device holds."""

from collections.abc import Iterable

from .arrays import Table
from .model import Model
from .refinements.enrolment import ClassMean, Enrolment
from .schema import require

LEAST_WINDOWS = 2
"""The fewest windows that give a class mean."""

RECORD_MARK = b"IFE\x01"
"""The first word of a stored record. Its last byte is the format's version."""


def with_class_mean(model: Model, index: int, features: Table) -> Model:
    """The model with the mean of these windows as one class's, in place of any that it had."""
    enrolment = _enrolment(model)
    require(len(features) >= LEAST_WINDOWS, f"a lesson needs {LEAST_WINDOWS} windows")
    others = [mean for mean in enrolment.lessons if mean.index != index]
    return _with_class_means(model, [*others, enrolment.class_mean(index, features)])


def enrolment_bytes(model: Model) -> bytes:
    """The class means as bytes: for each class, its count of windows (or 0) and its centre; then zeros to a word."""
    enrolment = _enrolment(model)
    rows = {mean.index: bytes([mean.windows, *mean.centre]) for mean in enrolment.lessons}
    data = b"".join(rows.get(index, bytes(1 + len(enrolment.gauges.features))) for index in range(len(model.labels)))
    return data + bytes(-len(data) % 4)


def with_enrolment_bytes(model: Model, data: bytes) -> Model:
    """The model with the enrolment that a device holds."""
    require(len(data) == len(enrolment_bytes(model)), "the enrolment has another size than the model's")
    size = 1 + len(_enrolment(model).gauges.features)
    rows = enumerate(data[at * size : (at + 1) * size] for at in range(len(model.labels)))
    return _with_class_means(
        model, (ClassMean(index=at, windows=row[0], centre=tuple(row[1:])) for at, row in rows if row[0])
    )


def record_words(model: Model) -> int:
    """The 32-bit words in a stored record: the mark, the model's hash, a sequence number, the enrolment and a CRC."""
    return 4 + len(enrolment_bytes(model)) // 4


def _enrolment(model: Model) -> Enrolment:
    if model.enrolment is None:
        raise ValueError("the model cannot be enrolled")
    return model.enrolment


def _with_class_means(model: Model, means: Iterable[ClassMean]) -> Model:
    ordered = tuple(sorted(means, key=lambda mean: mean.index))
    return model.replace(enrolment=_enrolment(model).model_copy(update={"lessons": ordered}))
