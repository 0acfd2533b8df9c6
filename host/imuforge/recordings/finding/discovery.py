"""Finds the recordings under a path, and which reader each needs."""

from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from imuforge_codegen.errors import ImuforgeError

from ...files import PathLike
from ...reporter import Reporter, some
from ..assembly import takes
from ..assembly.interval_labels import read_intervals
from ..assembly.table_reading import Input
from ..assembly.takes import Take
from ..assembly.unit_inference import require_known
from ..file import File, Source
from ..formats import dsa, edge_impulse, pamap2
from ..options import DataPath, ReadOptions
from ..recording import tidy_name
from ..tables.columns import NoHeaderError, UnclearError, chosen_channels
from . import path_labels
from .file_listing import Folder, Walk, packing, printable
from .format_recognition import recognise
from .path_labels import Found

_EXPECTED = (
    "give a table with columns such as time_s,wrist.acc.x,wrist.acc.y,wrist.acc.z, an app's or a logger's export, "
    "or a public data set; for other tables, name the columns with --columns"
)
_COMPANIONS = ("meta/device.csv", "meta/time.csv", "Metadata.csv", "Annotation.csv", *edge_impulse.LABEL_FILES)


def discover(data: PathLike, reporter: Reporter) -> list[Source]:
    root, options = Path(data), data.options if isinstance(data, DataPath) else ReadOptions()
    if not root.exists():
        raise ImuforgeError(f"{root} does not exist; check the path to the recordings")
    if root.is_file() and (root.suffix.lower() in (".h5", ".hdf5") or packing(root) == "store"):
        from .. import store

        return store.sources(root)
    search = _Search(root, options)
    for note in sorted(search.notes):
        reporter.warn(note)
    return search.sources


def is_recording(path: Path) -> bool:
    """Whether a file holds samples in a known format, or may, even if its header has a fault."""
    try:
        return bool(dsa.is_segment(path) or packing(path) or recognise(File(path, str(path), path.name)))
    except NoHeaderError:
        return False
    except ImuforgeError:
        return True


class _Search:
    def __init__(self, root: Path, options: ReadOptions) -> None:
        self.notes: set[str] = set()
        self._root, self._labels = root, edge_impulse.Labels()
        self._listed: list[Source | Found] = []
        self._skipped: list[str] = []
        self._unclear: list[tuple[File, ImuforgeError]] = []
        self._unfitted: list[tuple[File, ImuforgeError]] = []
        self._unnamed: list[File] = []
        self._fitted: set[str] = set()
        self._by_depth: dict[int, str] = {}

        walk = Walk(root, options, self.notes) if root.is_dir() or root.is_file() else None
        for folder in walk.folders if walk else ():
            self._add(folder)
        self._conclude(walk.faults if walk else [])
        whole = dict(path_labels.takes([item for item in self._listed if isinstance(item, Found)]))
        self.sources = [
            item if isinstance(item, Source) else _source(whole[item])
            for item in self._listed
            if isinstance(item, Source) or item in whole
        ]

    def _add(self, folder: Folder) -> None:
        options = folder.files[0].options
        require_known(options.units)
        chosen_channels(options.columns)
        segments = [file for file in folder.files if dsa.is_segment(file.path)]
        if segments:
            name = folder.place.name or printable(self._root.absolute().name)
            self._listed.append(Source(dsa.subject_of(segments[0].path), partial(dsa.read, segments, name)))
            self.notes.add(dsa.NOTE)
        others = [file for file in folder.files if file not in segments] if len(segments) < len(folder.files) else []
        levels = path_labels.naming_levels(folder, self.notes) if others else ()
        table = options.intervals and Path(options.intervals).resolve()
        intervals = table and cache(partial(read_intervals, Path(options.intervals or ""), options))
        for file in others:
            if _is_companion(file) or (table and file.path.resolve() == table):
                continue
            if found := self._recognise(file):
                self.notes.update(found.columns.notes)
                self._listed.append(self._named(Take(file.name, [found], intervals=intervals or None), folder, levels))

    def _recognise(self, file: File) -> Input | None:
        try:
            found = recognise(file)
        except UnclearError as error:
            if not file.options.columns:
                self._unclear.append((file, error))
                return None
            self._unfitted.append((file, error))
            found = self._recognise(replace(file, options=replace(file.options, columns={})))
            if found:
                self.notes.add(f"--columns does not fit some files, which were read by their own headers: {error}")
            return found
        if found and file.options.columns:
            self._fitted.add("columns")
        if not found:
            self._skipped.append(file.name)
        return found

    def _named(self, take: Take, folder: Folder, levels: tuple[str, ...]) -> Found:
        """From the least particular to the most: folders, Edge Impulse's ways, and `--names`."""
        file, columns = take.inputs[0].file, take.inputs[0].columns
        subject, label = (tidy_name(level) or None for level in ["", "", *levels][-2:])
        by_folders = None in (columns.subject, columns.label)
        if number := pamap2.subject_of(file.path):
            subject, by_folders = number, False
        said, part = self._labels.of(file.path), edge_impulse.PARTS.get(file.path.absolute().parent.name)
        by_name = part or not levels or (len(levels) == 1 and "." in file.path.stem)
        if columns.format == edge_impulse.FORMAT and by_name:
            subject, label, by_folders = None, tidy_name(printable(file.path.name).split(".")[0]) or None, False
            take = replace(take, assignment=part)
            if levels and not (part or said or file.options.names) and label != tidy_name(levels[-1]):
                self.notes.add(
                    "Edge Impulse: took labels from the files' names, not their folders; if not, give --names"
                )
        if said:
            subject, label, by_folders = said.subject or (None if part else subject), said.label, False
            spans = said.intervals
            take = replace(take, assignment=said.assignment or part)
            take = replace(take, intervals=take.intervals or ((lambda: spans) if spans else None))

        pack = folder.pack
        found = Found(replace(take, subject=subject, label=label), file.name, pack.name if pack else None)
        if file.options.names:
            holder = pack or (folder.place if levels != folder.levels else None)
            if named := path_labels.by_pattern(found, holder.shown if holder else None):
                self._fitted.add("names")
                return named
            self._unnamed.append(file)
        if by_folders:
            self._by_depth.setdefault(len(levels), file.name)
        return found

    def _conclude(self, faults: list[ImuforgeError]) -> None:
        if self._unfitted and "columns" not in self._fitted:
            raise self._unfitted[0][1]
        if not self._listed:
            for error in (*faults, *(error for _, error in self._unclear)):
                raise error
            cause = "holds no recording" if self._root.is_dir() else "is not a recording"
            raise ImuforgeError(f"{self._root} {cause} that imuforge can read; {_EXPECTED}")
        if self._unnamed:
            unnamed = some(file.name for file in self._unnamed)
            if "names" not in self._fitted:
                raise ImuforgeError(
                    f"--names {self._unnamed[0].options.names} fits no path, such as {unnamed}; correct it"
                )
            self.notes.add(f"--names does not fit {unnamed}, whose folders gave subject and label")
        self.notes.update(f"skipped a file: {error}" for error in faults)
        if self._skipped:
            self.notes.add(f"skipped files that are not recordings in a known format: {some(self._skipped)}")
        if self._unclear:
            self.notes.add(f"skipped {some(file.name for file, _ in self._unclear)}: {self._unclear[0][1]}")
        if len(self._by_depth) > 1 or max(self._by_depth, default=0) > 2:
            self.notes.add(
                "not every file lies at <subject>/<label>/<file>, so check the last two folders, "
                f"which were taken as subject and label, of {some(self._by_depth.values())}"
            )


def _is_companion(file: File) -> bool:
    return any(map(file.path.match, _COMPANIONS))


def _source(take: Take) -> Source:
    is_known = all(found.columns.format == "PAMAP2" for found in take.inputs)
    return Source(take.subject if is_known else None, partial(takes.read, take))
