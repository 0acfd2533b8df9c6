"""Takes a file's subject, label and position from its path."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from imuforge_codegen.errors import ImuforgeError

from ...reporter import some
from ..assembly.interval_labels import read_intervals
from ..assembly.takes import Take
from ..errors import Question
from ..file import File
from ..formats import edge_impulse, pamap2
from ..recording import tidy_name
from ..tables.columns import Table
from . import path_words
from .file_listing import Folder, has_export_names
from .label_files import LabelFiles
from .long_tables import split_by_device
from .name_inference import LabelledFile as LabelledFile
from .name_inference import NameInference
from .name_pattern import match_name, printable, whole_path


class PathLabeller:
    """Labels the tables of one folder after another, and adds to `notes` what is worth a warning."""

    def __init__(self, notes: set[str]) -> None:
        self._notes, self._label_files = notes, LabelFiles(notes)
        self._unnamed: list[File] = []
        self._names_fit = False
        self._files: list[LabelledFile] = []
        self.questions: list[Question] = []

    def label(self, tables: Iterable[Table], folder: Folder) -> Iterator[LabelledFile]:
        """Make a take of each table. The table of `--intervals` is read once, when a take first needs it."""
        options, levels = folder.files[0].options, _naming_levels(folder, self._notes)
        intervals = cache(partial(read_intervals, Path(options.intervals), options)) if options.intervals else None
        for table in tables:
            take = Take(table.file.name, split_by_device(table, self._notes), intervals=intervals)
            self._files.append(self._label(take, folder, levels))
            yield self._files[-1]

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
            subject, label = None, tidy_name(printable(file.path.name).split(".")[0]) or None
            by_folders = by_folders and not part and "." not in file.path.stem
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
        holder = wrapper or (folder.place if levels != folder.levels else None)
        *above, name = file.name.split("/")
        path = "/".join([*("_" if path_words.is_sensor(own) else own for own in above), name])
        found = LabelledFile(replace(take, subject=subject, label=label), path, wrapper.name if wrapper else None)
        if file.options.names:
            if named := _by_pattern(found, holder.shown if holder else None):
                self._names_fit = True
                return named
            self._unnamed.append(file)
        if by_folders:
            found.levels, found.stem = tuple(map(tidy_name, levels)), tidy_name(printable(file.path.stem))
            if holder and not path_words.telling_words(found.stem):
                found.stem = tidy_name(Path(holder.shown).stem)
        return found

    def finish(self) -> None:
        """Raise if `--names` fitted no file. Else settle in place what only all paths together tell."""
        if self._unnamed:
            unnamed = some(file.name for file in self._unnamed)
            if not self._names_fit:
                raise ImuforgeError(
                    f"--names {self._unnamed[0].options.names} fits no path, such as {unnamed}; correct it"
                )
            self._notes.add(f"--names does not fit {unnamed}, whose folders gave subject and label")
        else:
            NameInference(self._notes, self.questions).settle(self._files)
        by_depth = {len(file.levels): file.table.file.name for file in reversed(self._files) if file.levels is not None}
        if len(by_depth) > 1 or max(by_depth, default=0) > 2:
            self._notes.add(
                "not every file lies at <subject>/<label>/<file>, so check the last two folders, "
                f"which were taken as subject and label, of {some(reversed(by_depth.values()))}"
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


def _by_pattern(found: LabelledFile, holder: str | None) -> LabelledFile | None:
    """Apply `--names` to the end of the path of the file, or of the export that holds it. None if it fits neither."""
    file, pattern = found.table.file, found.table.file.options.names or ""
    if not (match := (holder and match_name(pattern, holder)) or match_name(pattern, file.shown)):
        return None
    fields = {name: tidy_name(value) for name, value in match.groupdict().items()}
    subject, label = (None if name in fields.values() else name for name in (found.take.subject, found.take.label))
    take = replace(
        found.take, subject=fields.get("subject", subject), label=fields.get("label", label), take=fields.get("take")
    )
    if "position" in fields and len(found.positions) == 1:
        take = take.at(re.sub("[.,]", "_", fields["position"]))
    path = whole_path(file.shown)
    spans = sorted((match.span(name) for name in ("position", "sensor") if name in fields), reverse=True)
    for start, end in spans:
        path = f"{path[:start]}_{path[end:]}"
    return replace(found, take=take, path=path if spans else found.path, levels=None)
