"""Reads the files in which Edge Impulse and SensiML list their recordings' labels."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from ..assembly.interval_labels import Interval, Intervals
from ..formats.edge_impulse import FORMAT, PARTS
from ..recording import tidy_name
from ..tables import column_names, json_cbor

_EDGE_IMPULSE = ("structured_labels.labels", "info.labels")
_SENSIML = ("*.dai", "*.dcli")
LABEL_FILES = (*_EDGE_IMPULSE, *_SENSIML)
"""Patterns of their names. A later file overrules an earlier one."""


@dataclass(frozen=True)
class LabelEntry:
    """What a file of labels says of one recording."""

    label: str | None = None
    subject: str | None = None
    assignment: Literal["train", "test"] | None = None
    intervals: Intervals | None = None


class LabelFiles:
    """The files of labels, which lie beside the recordings or in the folder above."""

    def __init__(self, notes: set[str]) -> None:
        self._notes = notes
        self._read: dict[Path, dict[Path, LabelEntry]] = {}

    def of(self, path: Path) -> LabelEntry | None:
        path = path.absolute()
        for folder in path.parents[:2]:
            if folder not in self._read:
                files = [own for name in LABEL_FILES for own in sorted(folder.glob(name)) if own.is_file()]
                entries = self._read[folder] = {}
                for file in files:
                    is_own = file.name in _EDGE_IMPULSE
                    for name, entry in (_read_entries(file) if is_own else _read_sensiml(file, self._notes)).items():
                        earlier = entries.get(folder / name, LabelEntry())
                        entries[folder / name] = replace(entry, intervals=entry.intervals or earlier.intervals)
            if path in self._read[folder]:
                return self._read[folder][path]
        return None


def _read_entries(path: Path) -> dict[str, LabelEntry]:
    try:
        content = json_cbor.load(path, str(path))
        if "structuredLabels" in content:
            spans = content["structuredLabels"]
            return {name: LabelEntry(intervals=_intervals(path, own)) for name, own in spans.items()}
        return {entry["path"].replace("\\", "/"): _entry(path, entry) for entry in content["files"]}
    except json_cbor.DAMAGE as error:
        raise json_cbor.damaged(str(path), FORMAT, error) from None


def _read_sensiml(path: Path, notes: set[str]) -> dict[str, LabelEntry]:
    """Each session labels the files anew, so only the one with the most segments is taken."""
    try:
        files = json_cbor.load(path, str(path))
        sizes: Counter[str] = Counter()
        for session in (session for file in files for session in file.get("sessions") or ()):
            sizes[session["session_name"]] += len(session["segments"])
        chosen = [name for name, _ in sizes.most_common(1)]
        if len(sizes) > 1:
            notes.add(f"SensiML: took the labels of {chosen[0]}, the session of {path.name} with the most segments")
        return {file["file_name"].replace("\\", "/"): _sensiml_entry(path, file, chosen) for file in files}
    except json_cbor.DAMAGE as error:
        raise json_cbor.damaged(str(path), "SensiML", error) from None


def _sensiml_entry(path: Path, file: Any, sessions: list[str]) -> LabelEntry:
    metadata = {column_names.key(own["name"]): tidy_name(str(own["value"])) for own in file.get("metadata") or ()}
    segments = [s for own in file.get("sessions") or () if own["session_name"] in sessions for s in own["segments"]]
    segments = [own for own in segments if own.get("name") == "Label"] or segments
    starts = {int(own["start"]) for own in segments}
    rows = [  # the sample at a segment's end is its own, unless another starts there
        Interval(
            float(int(own["start"])),
            int(own["end"]) + float(int(own["end"]) not in starts),
            tidy_name(str(own["value"])),
        )
        for own in segments
    ]
    subject = next((metadata[key] for key in column_names.SUBJECTS if key in metadata), None)
    return LabelEntry(subject=subject, intervals=Intervals(path.name, rows, in_samples=True) if rows else None)


def _entry(path: Path, entry: Any) -> LabelEntry:
    label, metadata = entry["label"], {key.lower(): value for key, value in (entry.get("metadata") or {}).items()}
    subject = next((tidy_name(str(metadata[key])) for key in column_names.SUBJECTS if key in metadata), None)
    return LabelEntry(
        tidy_name(label["label"]) if label["type"] == "label" else None,
        subject,
        PARTS.get(entry.get("category")),
        _intervals(path, label["labels"]) if label["type"] == "multi-label" else None,
    )


def _intervals(path: Path, spans: Any) -> Intervals:
    rows = [Interval(float(int(s["startIndex"])), int(s["endIndex"]) + 1.0, tidy_name(s["label"])) for s in spans]
    return Intervals(path.name, rows, in_samples=True)
