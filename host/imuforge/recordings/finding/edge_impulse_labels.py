"""Reads the files in which an Edge Impulse export lists its recordings' labels."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from ..assembly.interval_labels import Interval, Intervals
from ..formats.edge_impulse import DAMAGE, PARTS, damaged
from ..recording import tidy_name
from ..tables import column_names, json_cbor

LABEL_FILES = ("info.labels", "structured_labels.labels")


@dataclass(frozen=True)
class LabelEntry:
    """What a file of labels says of one recording."""

    label: str | None = None
    subject: str | None = None
    assignment: Literal["train", "test"] | None = None
    intervals: Intervals | None = None


class LabelFiles:
    """The files of labels, which lie beside the recordings or in the folder above."""

    def __init__(self) -> None:
        self._read: dict[Path, dict[Path, LabelEntry]] = {}

    def of(self, path: Path) -> LabelEntry | None:
        path = path.absolute()
        for folder in path.parents[:2]:
            if folder not in self._read:
                files = [folder / name for name in reversed(LABEL_FILES) if (folder / name).is_file()]
                entries = self._read[folder] = {}
                for file in files:
                    for name, entry in _read_entries(file).items():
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
    except DAMAGE as error:
        raise damaged(str(path), error) from None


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
