"""Changes a model's enrolment, and lays it out as the bytes that a device holds."""

from collections.abc import Iterable

from .base import Table, require
from .model import Model
from .refinements.enrolment import LEAST_WINDOWS, ClassMean, Enrolment

__all__ = ["LEAST_WINDOWS", "RECORD_MARK", "enrolment_bytes", "record_words", "with_class_mean", "with_enrolment_bytes"]

RECORD_MARK = b"IFE\x01"
"""The first word of a stored record. Its last byte is the format's version."""


def with_class_mean(model: Model, index: int, features: Table) -> Model:
    """The model with these windows as its lesson in one class."""
    enrolment = _enrolment(model)
    require(len(features) >= LEAST_WINDOWS, f"a lesson needs {LEAST_WINDOWS} windows")
    others = [lesson for lesson in enrolment.lessons if lesson.index != index]
    return _with_lessons(model, [*others, enrolment.lesson(index, features)])


def enrolment_bytes(model: Model) -> bytes:
    """For each class its count of windows, or 0 if it is not enrolled, and its centre; then zeros to a whole word."""
    enrolment = _enrolment(model)
    rows = {lesson.index: bytes([lesson.windows, *lesson.centre]) for lesson in enrolment.lessons}
    data = b"".join(rows.get(index, bytes(1 + len(enrolment.gauges.features))) for index in range(len(model.labels)))
    return data + bytes(-len(data) % 4)


def with_enrolment_bytes(model: Model, data: bytes) -> Model:
    """The model with the enrolment that a device holds."""
    require(len(data) == len(enrolment_bytes(model)), "the enrolment has another size than the model's")
    size = 1 + len(_enrolment(model).gauges.features)
    rows = enumerate(data[at * size : (at + 1) * size] for at in range(len(model.labels)))
    return _with_lessons(
        model, (ClassMean(index=at, windows=row[0], centre=tuple(row[1:])) for at, row in rows if row[0])
    )


def record_words(model: Model) -> int:
    """The mark, the model's hash, a sequence number, the enrolment and a checksum."""
    return 4 + len(enrolment_bytes(model)) // 4


def _enrolment(model: Model) -> Enrolment:
    if model.enrolment is None:
        raise ValueError("the model cannot be enrolled")
    return model.enrolment


def _with_lessons(model: Model, lessons: Iterable[ClassMean]) -> Model:
    ordered = tuple(sorted(lessons, key=lambda lesson: lesson.index))
    return model.replace(enrolment=_enrolment(model).model_copy(update={"lessons": ordered}))
