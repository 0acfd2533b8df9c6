"""Edits the labels of an open file, which the page's routes and JSON call a sheet."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ..device.live.sources.clock import gap_s
from ..learning.bouts import summarise
from ..learning.prediction import Prediction, predict, predictions_csv
from ..recordings.recording import Recording, tidy_name
from ..recordings.tables.csv_writing import csv_text
from ..report.caveats import FaultKeeper
from ..reporter import Collector
from .example import Example
from .field_names import for_page
from .tally import add_up, zero_totals

_ROWS_AT_ONCE = 20_000
_NO_LABEL = 0
_TOUCHING_S = 1e-4

_Edit = tuple[int, int, str]
"""A first row, an end, and their label."""


@dataclass(frozen=True)
class Span:
    """Rows `first` up to `end`, all of one recording and one label."""

    first: int
    end: int
    start_s: float
    end_s: float
    label: str


@dataclass(frozen=True)
class _Predictions:
    model: Model | None
    windows: Sequence[Prediction] = ()
    warnings: Sequence[str] = ()
    askew: Sequence[str] = ()
    error: str = ""


def open_editors(recordings: Sequence[Recording]) -> list["LabelEditor"]:
    """An editor for each file, or for each person and set of sensors in it."""
    groups: dict[object, list[Recording]] = {}
    for recording in recordings:
        groups.setdefault((recording.source, recording.subject, recording.sensors), []).append(recording)
    return [LabelEditor(group) for group in groups.values()]


class LabelEditor:
    """A file's samples on one axis of time, with a label for each, and undo.

    A sample's label is the last that was set for it, or else the file's, or else the model's.
    """

    def __init__(self, recordings: Sequence[Recording]) -> None:
        self.recordings = list(_end_to_end(recordings))
        self.name, self.subject, self.sensors = recordings[0].source, recordings[0].subject, recordings[0].sensors
        self._firsts = np.cumsum([0, *(len(recording.samples) for recording in recordings)])
        self._codes = {"": _NO_LABEL}
        self.edits: list[_Edit] = []
        self._saved: set[_Edit] = set()
        self._predictions = _Predictions(None)

    @property
    def title(self) -> str:
        """The file's name, with the person and the one activity where it does not give them."""
        labels = {recording.label for recording in self.recordings}
        facts = [fact for fact in (self.subject, len(labels) == 1 and labels.pop()) if fact and fact not in self.name]
        return f"{self.name} ({', '.join(facts)})" if facts else self.name

    def edit(self, start_s: float, end_s: float, label: str) -> None:
        if [edit := (*self._rows(start_s, end_s), tidy_name(label))] != self.edits[-1:]:
            self.edits.append(edit)

    def undo(self) -> None:
        del self.edits[-1:]

    @property
    def is_saved(self) -> bool:
        return self._saved.issuperset(self.edits)

    def mark_saved(self, within_s: tuple[float, float] | None = None) -> None:
        first, end = self._rows(*within_s) if within_s else (0, self._firsts[-1])
        self._saved |= {edit for edit in self.edits if first <= edit[0] and edit[1] <= end}

    def view(self, model: Model | None) -> dict[str, Any]:
        """All that the page draws but the samples."""
        given, decided, windows = self._given(), self._decisions(model), self._predict(model).windows
        return {
            "name": self.name,
            "subject": self.subject,
            "sensors": [sensor.name for sensor in self.sensors],
            "stretches": [(each.start_s, each.rate_hz, len(each.samples)) for each in self.recordings],
            "given": [(span.start_s, span.end_s, span.label) for span in _joined(self._spans(given))],
            "decided": [(span.start_s, span.end_s, span.label) for span in _joined(self._spans(decided))],
            "times": list(map(asdict, summarise(span for span in self._labelled(model) if span.label))),
            "totals": list(add_up(zero_totals(model), windows).items()) if windows else [],
            "edits": len(self.edits),
            "warnings": self._predict(model).warnings,
            "askew": self._predict(model).askew,
            "error": self._predict(model).error,
        }

    def channels(self) -> bytes:
        """The samples of each channel in turn, as little-endian float32."""
        return np.vstack([recording.samples for recording in self.recordings]).T.astype("<f4").tobytes()

    def labelled_csv(self, model: Model | None) -> Iterator[str]:
        """The plain format, with a label in each row."""
        names = ["label", "subject"] if self.subject else ["label"]
        for span in self._labelled(model):
            cells = csv_text([span.label, self.subject or ""], [])
            ending = "," + (cells if self.subject else cells.removesuffix(",\n") + "\n")
            for first in range(span.first, span.end, _ROWS_AT_ONCE):
                header, _, rows = self._cut(first, min(first + _ROWS_AT_ONCE, span.end)).csv().partition("\n")
                yield ("" if first else ",".join([header, *names]) + "\n") + rows.replace("\n", ending)

    def decisions_csv(self, model: Model) -> str:
        """The model's decisions, as `predict` writes them."""
        return predictions_csv(self._predict(model).windows)

    def examples(self, within_s: tuple[float, float] | None) -> list[tuple[str, Example]]:
        """The label and samples of each stretch that a person or the file has labelled, and never of a guess."""
        given = self._given()
        if within_s:
            first, end = self._rows(*within_s)
            given[:first] = given[end:] = _NO_LABEL
        spans = [span for span in _joined(self._spans(given)) if span.end - span.first > 1]
        return [(span.label, self._cut(span.first, span.end)) for span in spans]

    def _cut(self, first: int, end: int) -> Example:
        parts = []
        while first < end:
            recording, at = self._find(first)
            samples = recording.samples[at : at + end - first]
            time_s = recording.start_s + np.arange(at, at + len(samples)) / recording.rate_hz
            parts.append(np.column_stack([time_s, samples]))
            first += len(samples)
        return Example(self.sensors, np.vstack(parts))

    def _find(self, row: int) -> tuple[Recording, int]:
        number = int(np.searchsorted(self._firsts, row, "right")) - 1
        return self.recordings[number], row - int(self._firsts[number])

    def _rows_at(self, time_s: Sequence[float]) -> NDArray[np.int64]:
        ends_s = [(each.start_s, each.start_s + each.duration_s) for each in self.recordings]
        rows = np.interp(time_s, np.maximum.accumulate(np.ravel(ends_s)), self._firsts.repeat(2)[1:-1])
        return np.asarray(np.rint(rows), np.int64)

    def _rows(self, start_s: float, end_s: float) -> tuple[int, int]:
        first, end = self._rows_at([start_s, end_s]).tolist()
        if first >= end:
            raise ImuforgeError("that stretch holds no sample; drag over the signals, or give From and To")
        return first, end

    def _code(self, label: str | None) -> int:
        return self._codes.setdefault(label or "", len(self._codes))

    def _given(self) -> NDArray[np.int32]:
        codes = np.array([self._code(each.label) for each in self.recordings], np.int32).repeat(np.diff(self._firsts))
        for first, end, label in self.edits:
            codes[first:end] = self._code(label)
        return codes

    def _predict(self, model: Model | None) -> _Predictions:
        """The model's predictions, cached. One that does not suit the file leaves it to be seen and labelled."""
        if model and model is not self._predictions.model:
            keeper = FaultKeeper(Collector())
            try:
                windows = predict(model, self.recordings, reporter=keeper)
                others = [for_page(message) for message in keeper.messages if message not in keeper.faults]
                self._predictions = _Predictions(model, windows, others, list(map(for_page, keeper.faults)))
            except ImuforgeError as error:
                self._predictions = _Predictions(model, error=for_page(f"no decisions: {error}"))
        return self._predictions

    def _decisions(self, model: Model | None) -> NDArray[np.int32]:
        """Each sample's decided label. Windows part their overlap evenly, as they do for the time per activity."""
        windows, codes = self._predict(model).windows, np.full(self._firsts[-1], _NO_LABEL, np.int32)
        ends_s = [-math.inf, *(window.end_s for window in windows)]
        starts_s = [max(each.start_s, (each.start_s + end_s) / 2) for each, end_s in zip(windows, ends_s, strict=False)]
        for window, first, end in zip(windows, self._rows_at(starts_s), self._rows_at(ends_s[1:]), strict=True):
            codes[first:end] = self._code(window.label)
        return codes

    def _labelled(self, model: Model | None) -> list[Span]:
        given = self._given()
        return self._spans(np.where(given == _NO_LABEL, self._decisions(model), given))

    def _spans(self, codes: NDArray[np.int32]) -> list[Span]:
        spans, labels = [], list(self._codes)
        for first, end in pairwise(np.union1d(self._firsts, np.flatnonzero(np.diff(codes)) + 1).tolist()):
            recording, at = self._find(first)
            start_s, end_s = (recording.start_s + row / recording.rate_hz for row in (at, at + end - first))
            spans.append(Span(first, end, start_s, end_s, labels[codes[first]]))
        return spans


def _joined(spans: Sequence[Span]) -> list[Span]:
    """The spans that have a label, made one where only a change of the file's label parts them."""
    joined: list[Span] = []
    for span in spans:
        last = joined[-1] if joined else None
        if last and last.label == span.label and math.isclose(last.end_s, span.start_s, rel_tol=0, abs_tol=_TOUCHING_S):
            joined[-1] = replace(last, end=span.end, end_s=span.end_s)
        elif span.label:
            joined.append(span)
    return joined


def _end_to_end(recordings: Sequence[Recording]) -> Iterator[Recording]:
    """Shift each recording later if it would overlap the last, or run into it when the labelled CSV is read."""
    last, shift_s = None, 0.0
    for recording in recordings:
        if last:
            period_s = 1 / last.rate_hz
            step_s = recording.start_s + shift_s - (last.start_s + last.duration_s - period_s)
            if step_s <= gap_s(period_s) and not (step_s > period_s / 2 and recording.label != last.label):
                shift_s += 2 * gap_s(period_s) - step_s
        last = replace(recording, start_s=recording.start_s + shift_s)
        yield last
