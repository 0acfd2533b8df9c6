"""Takes a file's subject, label and position from its path."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial
from pathlib import Path

from imuforge_codegen.errors import ImuforgeError

from ...reporter import some
from ..assembly.interval_labels import read_intervals
from ..assembly.takes import Take
from ..file import File
from ..formats import edge_impulse, pamap2
from ..recording import tidy_name
from ..tables.columns import Table
from .edge_impulse_labels import LabelFiles
from .file_listing import Folder, has_export_names, printable

_FIELDS = ("subject", "label", "position")
_MOST_WILDCARDS = 8


@dataclass(frozen=True, eq=False)
class LabelledFile:
    """One file as a take. `path` is its path without its position, and `wrapper` the name of its archive."""

    take: Take
    path: str
    wrapper: str | None = None

    @property
    def table(self) -> Table:
        return self.take.tables[0]


class PathLabeller:
    """Labels the tables of one folder after another, and adds to `notes` what is worth a warning."""

    def __init__(self, notes: set[str]) -> None:
        self._notes, self._label_files = notes, LabelFiles()
        self._unnamed: list[File] = []
        self._names_fit = False
        self._by_depth: dict[int, str] = {}

    def label(self, tables: Iterable[Table], folder: Folder) -> Iterator[LabelledFile]:
        """Make a take of each table. The table of `--intervals` is read once, when a take first needs it."""
        options, levels = folder.files[0].options, _naming_levels(folder, self._notes)
        intervals = cache(partial(read_intervals, Path(options.intervals), options)) if options.intervals else None
        return (self._label(Take(table.file.name, [table], intervals=intervals), folder, levels) for table in tables)

    def _label(self, take: Take, folder: Folder, levels: tuple[str, ...]) -> LabelledFile:
        """Apply the rules from the least particular to the most: folders, Edge Impulse's ways, and `--names`."""
        file, columns = take.tables[0].file, take.tables[0].columns
        subject, label = (tidy_name(level) or None for level in ["", "", *levels][-2:])
        by_folders = None in (columns.subject, columns.label)
        if number := pamap2.subject_of(file.path):
            subject, by_folders = number, False
        listed, part = self._label_files.of(file.path), edge_impulse.PARTS.get(file.path.absolute().parent.name)
        by_name = part or not levels or (len(levels) == 1 and "." in file.path.stem)
        if columns.format == edge_impulse.FORMAT and by_name:
            subject, label, by_folders = None, tidy_name(printable(file.path.name).split(".")[0]) or None, False
            take = replace(take, assignment=part)
            if levels and not (part or listed or file.options.names) and label != tidy_name(levels[-1]):
                self._notes.add(
                    "Edge Impulse: took labels from the files' names, not their folders; if not, give --names"
                )
        if listed:
            subject, label, by_folders = listed.subject or (None if part else subject), listed.label, False
            spans = listed.intervals
            take = replace(take, assignment=listed.assignment or part)
            take = replace(take, intervals=take.intervals or ((lambda: spans) if spans else None))

        wrapper = folder.wrapper
        found = LabelledFile(replace(take, subject=subject, label=label), file.name, wrapper.name if wrapper else None)
        if file.options.names:
            holder = wrapper or (folder.place if levels != folder.levels else None)
            if named := _by_pattern(found, holder.shown if holder else None):
                self._names_fit = True
                return named
            self._unnamed.append(file)
        if by_folders:
            self._by_depth.setdefault(len(levels), file.name)
        return found

    def finish(self) -> None:
        """Raise if `--names` fitted no file. Else note the paths that may have been misread."""
        if self._unnamed:
            unnamed = some(file.name for file in self._unnamed)
            if not self._names_fit:
                raise ImuforgeError(
                    f"--names {self._unnamed[0].options.names} fits no path, such as {unnamed}; correct it"
                )
            self._notes.add(f"--names does not fit {unnamed}, whose folders gave subject and label")
        if len(self._by_depth) > 1 or max(self._by_depth, default=0) > 2:
            self._notes.add(
                "not every file lies at <subject>/<label>/<file>, so check the last two folders, "
                f"which were taken as subject and label, of {some(self._by_depth.values())}"
            )


def _naming_levels(folder: Folder, notes: set[str]) -> tuple[str, ...]:
    """The folders above some files that name a subject or a label, which a phone app's own does not."""
    levels, path = folder.levels, folder.place.path
    if levels and not folder.wrapper and has_export_names([file.path.stem for file in folder.files]):
        is_marked = (path / "meta").is_dir() or re.search(r"\d{4}-\d\d-\d\d", path.name)
        if len(levels) > 2 or is_marked:
            return levels[:-1]
        notes.add("took the folders that hold phyphox's files as labels; put each export in <subject>/<label>/ if not")
    return levels


@lru_cache(16)
def _name_pattern(pattern: str) -> re.Pattern[str]:
    parts = re.split(r"(\{[^{}]*\}|\*+)", tidy_name(pattern).replace("\\", "/").lstrip("/"))
    fields = [part[1:-1] for part in parts[1::2] if part[0] == "{"]
    if not fields or set(fields) - set(_FIELDS) or len(set(fields)) < len(fields) or len(parts) > 2 * _MOST_WILDCARDS:
        raise ImuforgeError(
            f"--names cannot take {pattern!r}; use {{subject}}, {{label}} and {{position}} at most once each, "
            "and a few *, as in {subject}_{label}_*.csv"
        )
    parts[::2] = map(re.escape, parts[::2])
    parts[1::2] = ("[^/]*" if part[0] == "*" else f"(?P<{part[1:-1]}>[^/]+?)" for part in parts[1::2])
    return re.compile(rf"(?:^|/){''.join(parts)}(?:\.[A-Za-z]\w{{0,3}}){{0,2}}$", re.IGNORECASE)


def _by_pattern(found: LabelledFile, holder: str | None) -> LabelledFile | None:
    """Apply `--names` to the end of the path of the file, or of the export that holds it. None if it fits neither."""
    file = found.table.file
    pattern = _name_pattern(file.options.names or "")
    own, packed = _whole_path(file.shown), _whole_path(holder or file.shown)
    for path in (packed, own):
        if match := pattern.search(path):
            fields = {name: tidy_name(value) for name, value in match.groupdict().items()}
            subject, label = (
                None if name in fields.values() else name for name in (found.take.subject, found.take.label)
            )
            take = replace(found.take, subject=fields.get("subject", subject), label=fields.get("label", label))
            if "position" not in fields:
                return replace(found, take=take)
            if len({sensor.position for sensor in found.table.columns.sensors}) == 1:
                take = take.at(re.sub("[.,]", "_", fields["position"]))
            return replace(found, take=take, path=own[: match.start("position")] + "_" + own[match.end("position") :])
    return None


def _whole_path(shown: str) -> str:
    return tidy_name(printable(os.path.normpath(Path(shown).absolute()).replace(os.sep, "/")))
