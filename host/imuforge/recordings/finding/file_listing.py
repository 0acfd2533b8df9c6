"""Lists the files in DATA by folder. Archives and workbooks count as folders, and are unpacked into a temporary one."""

import filecmp
import os
import re
import weakref
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from imuforge_codegen.errors import ImuforgeError

from ...files import temporary_folder
from ...reporter import some
from .. import limits, mapping
from ..file import File
from ..formats import dsa
from ..options import ReadOptions
from ..tables import column_names
from ..tables.array_files.opening import is_npz
from . import archives, path_words, workbooks
from .name_pattern import match_name, printable

HDF5 = b"\x89HDF\r\n\x1a\n"
_ARRAY_FILES = (".mat", ".npy", ".npz", ".parquet", ".json")


@dataclass(frozen=True)
class Folder:
    """A folder's files. `levels` are the folders down to this one that may name a subject or a label.

    `wrapper` is the archive or workbook that the files lie directly in, if it only wraps them.
    """

    place: File
    levels: tuple[str, ...] = ()
    files: tuple[File, ...] = ()
    wrapper: File | None = None
    depth: int = 0
    nesting: int = 0
    budget: archives.UnpackBudget | None = None


class _TemporaryFolder:
    """A temporary folder that lasts as long as anything refers to it."""

    def __init__(self) -> None:
        stack = ExitStack()
        self.path = stack.enter_context(temporary_folder())
        weakref.finalize(self, stack.close)


class FileListing:
    """The `folders` under a path that hold files, and the `faults` of archives that had to be passed over."""

    def __init__(self, root: Path, options: ReadOptions, notes: set[str]) -> None:
        self._flags, self._notes, self._seen = options, notes, set[Path]()
        self.faults: list[ImuforgeError] = []
        self.folders: list[Folder] = []
        if not (root.is_dir() or root.is_file()):
            return
        saved = ReadOptions()
        for above in reversed(Path(os.path.abspath(root)).parents):  # noqa: PTH100 (links stay as they are)
            if os.path.isfile(path := above / mapping.FILE_NAME):  # noqa: PTH113 (it need not be readable)
                saved = mapping.load_mapping(path).over(saved)
                notes.add(f"took options from {path}")
        place = File(root, str(root), "", saved)
        if root.is_dir():
            found = self._folder(Folder(place))
        else:
            place = replace(place, name=printable(root.name))
            found = self._files(Folder(replace(place, path=root.parent)), [place], is_root=True)
        self.folders = self._without_copies(list(found))

    def _folder(self, folder: Folder) -> Iterator[Folder]:
        """List a folder and those below it, in a fixed order, following links once."""
        place = folder.place
        if (real := place.path.resolve()) in self._seen:
            return
        self._seen.add(real)
        if folder.depth > limits.FOLDER_DEPTH:
            raise ImuforgeError(f"{place} lies over {limits.FOLDER_DEPTH} folders deep; give a folder nearer to it")
        entries = _visible(place.path)
        if any(entry.name == mapping.FILE_NAME for entry in entries):
            place = replace(place, options=mapping.load_mapping(place.path / mapping.FILE_NAME).over(place.options))
        files = [_inside(place, entry.name) for entry in entries if entry.is_file() and entry.name != mapping.FILE_NAME]
        yield from self._files(replace(folder, place=place), files)
        for name in (entry.name for entry in entries if entry.is_dir()):
            levels = (*folder.levels, printable(name))
            yield from self._folder(
                replace(folder, place=_inside(place, name), levels=levels, wrapper=None, depth=folder.depth + 1)
            )

    def _files(self, folder: Folder, files: list[File], is_root: bool = False) -> Iterator[Folder]:
        options = self._flags.over(folder.place.options)
        kinds = {file: "" if dsa.is_segment(file.path) else _checked_kind(file) for file in files}
        stems = {file.path.stem for file in files if not kinds[file] and file.path.suffix.lower() == ".csv"}
        for file in (file for file in files if file.path.stem in stems):
            if kinds[file] == "workbook" or file.path.suffix.lower() in _ARRAY_FILES:
                what, kinds[file] = "workbooks" if kinds[file] else f"{file.path.suffix} files", "copy"
                self._notes.add(f"skipped {what} that lie beside a CSV file of the same name")
        if loose := tuple(_with_options(file, options) for file in files if not kinds[file]):
            yield replace(folder, files=loose)
        for file in files:
            if kinds[file] in ("workbook", "archive"):
                try:
                    yield from list(self._folder(_unpacked(folder, file, kinds[file], is_root)))
                except ImuforgeError as error:
                    if is_root or folder.nesting:
                        raise
                    self.faults.append(error)

    def _without_copies(self, folders: list[Folder]) -> list[Folder]:
        """Drop an archive's folders that are also there unpacked, as they often are."""
        if not any(folder.nesting for folder in folders):
            return folders
        loose: dict[tuple[str, int], list[Path]] = {}
        for file in (file for folder in folders if not folder.nesting for file in folder.files):
            loose.setdefault((file.path.name, file.path.stat().st_size), []).append(file.path)
        kept, copies = [], []
        for folder in folders:
            alike = (loose.get((file.path.name, file.path.stat().st_size), []) for file in folder.files)
            pairs = zip(folder.files, alike, strict=True)
            if folder.nesting and all(any(filecmp.cmp(f.path, p, shallow=False) for p in paths) for f, paths in pairs):
                copies.append(folder.place.name)
            else:
                kept.append(folder)
        if copies:
            self._notes.add(f"skipped what is also there unpacked: {some(copies)}")
        return kept


def _visible(folder: Path) -> list[os.DirEntry[str]]:
    with os.scandir(folder) as entries:
        return sorted((e for e in entries if not e.name.startswith((".", "__MACOSX", "~$"))), key=lambda e: e.name)


def _inside(place: File, name: str) -> File:
    shown = printable(name)
    within = f"{place.name}/{shown}" if place.name else shown
    whole = shown if place.shown == "." else f"{place.shown}{os.sep}{shown}"
    return File(place.path / name, whole, within, place.options, place.scratch)


def _with_options(file: File, options: ReadOptions) -> File:
    """Add what `--names` or a folder such as `gyro` says of the file's sensor."""
    pattern = (options.names or "").replace("{kind}", "{sensor}")
    match = match_name(pattern, file.shown) if "{sensor}" in pattern else None
    folders = filter(path_words.is_sensor, file.name.split("/")[-2::-1])
    return replace(file, options=options, sensor=match["sensor"] if match else next(folders, ""))


def _checked_kind(file: File) -> str:
    if file.path.stat().st_size > limits.FILE_BYTES:
        raise ImuforgeError(f"{file} is over {limits.FILE_BYTES >> 30} GiB; split it")
    return container_kind(file.path)


def is_store(path: Path) -> bool:
    return path.is_file() and (path.suffix.lower() in (".h5", ".hdf5") or container_kind(path) == "store")


def container_kind(path: Path) -> str:
    """`store`, `workbook`, `archive`, or nothing. Office's other documents are zip files too."""
    with path.open("rb") as stream:
        start = stream.read(512)
    if start.startswith(HDF5):
        return "store"
    if is_npz(start):
        return ""
    if workbooks.is_workbook(path, start):
        return "workbook"
    is_document = start.startswith(b"PK") and {"[Content_Types].xml", "mimetype"} & set(workbooks.members(path))
    return "archive" if archives.is_archive(start) and not is_document else ""


def _unpacked(outer: Folder, file: File, kind: str, is_root: bool) -> Folder:
    """Unpack an archive or workbook, and decide whether its name counts as a subject or label."""
    if outer.nesting >= limits.ARCHIVE_DEPTH and kind == "archive":
        raise ImuforgeError(f"{file} lies inside {limits.ARCHIVE_DEPTH} other archives; unpack them yourself")
    scratch, budget = _TemporaryFolder(), outer.budget or archives.UnpackBudget.of(file.path)
    stem = re.sub(r"(?i)(\.tar)?\.[^.]*$", "", file.path.name)
    # DSA's names reach two folders up, and a part of it may be packed.
    path = scratch.path / file.path.absolute().parent.name / (stem.strip(".") or "_")
    if kind == "workbook":
        workbooks.unpack(file.path, path, file.shown)
    else:
        archives.unpack(file.path, path, file.shown, budget)
    place = File(path, file.shown, "" if is_root else file.name, outer.place.options, scratch)

    entries = _visible(path)
    depth = max((len(Path(top).relative_to(path).parts) for top, _, files in os.walk(path) if files), default=0)
    is_wrapped = len(entries) == 1 and entries[0].is_dir()
    if is_wrapped and (entries[0].name == stem or depth + len(outer.levels) > 2):
        place, depth, is_wrapped = _inside(place, entries[0].name), depth - 1, False
    files = [Path(entry.name).stem for entry in _visible(place.path) if entry.is_file()]
    is_one_take = kind == "workbook" or (len(files) == 1 and not depth) or has_export_names(files)
    is_backup = stem == outer.place.path.absolute().name  # of the folder that it lies in
    names_a_level = not (is_root or is_backup or is_one_take or is_wrapped or len(outer.levels) + depth >= 2)
    levels = (*outer.levels, printable(stem)) if names_a_level else outer.levels
    wrapper = None if names_a_level else file
    return Folder(place, levels, (), wrapper, outer.depth + 1, outer.nesting + 1, budget)


def has_export_names(stems: list[str]) -> bool:
    """Whether some files are named as phone apps name them."""
    names = ("rawdata", "accelerometer", "linearacceleration", "linearaccelerometer", "totalacceleration")
    return any(column_names.key(stem) in (*names, "gyroscope", "magnetometer") for stem in stems)
