"""Picks out the recordings among the listed files, and reports the files that it skips."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from imuforge_codegen.errors import ImuforgeError

from ...reporter import some
from ..assembly.unit_inference import require_known_units
from ..errors import MissingOptionsError
from ..file import File
from ..formats import dsa
from ..tables.columns import NoHeaderError, Table, UnclearError, given_channels
from .file_listing import Folder, container_kind
from .format_recognition import PROSE_AND_CODE, recognise
from .label_files import LABEL_FILES
from .name_pattern import printable

_EXPECTED = (
    "give a table with columns such as time_s,wrist.acc.x,wrist.acc.y,wrist.acc.z, an app's or a logger's export, "
    "or a public data set; for other tables, name the columns with --columns"
)
_COMPANIONS = ("meta/device.csv", "meta/time.csv", "Metadata.csv", "Annotation.csv", *LABEL_FILES)


def is_recording(path: Path) -> bool:
    """Whether a file holds samples in a known format, or may, even if its header has a fault."""
    try:
        return bool(dsa.is_segment(path) or container_kind(path) or recognise(File(path, str(path), path.name)))
    except NoHeaderError:
        return False
    except ImuforgeError:
        return True


class RecordingFilter:
    """Recognises the files of one folder after another, and adds to `notes` what is worth a warning."""

    def __init__(self, root: Path, notes: set[str], recogniser: Callable[[File], Table | None] = recognise) -> None:
        self._root, self._notes, self._recogniser = root, notes, recogniser
        self._skipped: list[str] = []
        self.unclear: list[tuple[File, UnclearError]] = []
        self._column_errors: list[ImuforgeError] = []
        self._columns_fit = False
        self._faults: list[ImuforgeError] = []
        self._tables = 0

    def segments_in(self, folder: Folder) -> Iterator[dsa.Segments]:
        """A folder's DSA files, if it has any. Their paths alone tell their format, subject and label."""
        if files := [file for file in folder.files if dsa.is_segment(file.path)]:
            self._notes.add(dsa.NOTE)
            yield dsa.Segments(folder.place.name or printable(self._root.absolute().name), files)

    def tables_in(self, folder: Folder) -> Iterator[Table]:
        """Those of a folder's other files that hold samples. A faulty `--units` or `--columns` is refused first."""
        options = folder.files[0].options
        require_known_units(options.units)
        given_channels(options.columns)
        intervals = options.intervals and Path(options.intervals).resolve()
        for file in folder.files:
            if dsa.is_segment(file.path) or any(map(file.path.match, _COMPANIONS)):
                continue
            if not (intervals and file.path.resolve() == intervals) and (table := self._recognise(file)):
                self._notes.update(table.columns.notes)
                yield table

    def _recognise(self, file: File) -> Table | None:
        try:
            table = self._recogniser(file)
        except UnclearError as error:
            if file.path.suffix.lower() in PROSE_AND_CODE and file.path != self._root:
                self._skipped.append(file.name)
                return None
            if not file.options.columns:
                if error.layout and not error.layout.source:  # a folder can hold very many files
                    error.layout = replace(error.layout, lines=[])
                self.unclear.append((file, error.with_traceback(None)))
                return None
            self._column_errors.append(error)
            table = self._recognise(replace(file, options=replace(file.options, columns={})))
            if table:
                self._notes.add(f"--columns does not fit some files, which were read by their own headers: {error}")
            return table
        except MissingOptionsError:
            raise
        except ImuforgeError as error:
            self._faults.append(error)
            return None
        self._tables += bool(table)
        if table and file.options.columns:
            self._columns_fit = True
        if not table:
            self._skipped.append(file.name)
        return table

    def finish(self, found_any: bool, faults: list[ImuforgeError]) -> None:
        """Raise if no file was a recording or fitted `--columns`. Else note the skipped, and the listing's `faults`."""
        if self._column_errors and not self._columns_fit:
            raise self._column_errors[0]
        if len(self._faults) > self._tables:
            raise self._faults[0]
        by_cause = self._unclear_by_cause()
        if not found_any:
            for error in (*faults, *(own[0][1] for own in by_cause)):
                raise error
            cause = "holds no recording" if self._root.is_dir() else "is not a recording"
            raise ImuforgeError(f"{self._root} {cause} that imuforge can read; {_EXPECTED}")
        self._notes.update(f"skipped a file: {error}" for error in (*faults, *self._faults))
        if self._skipped:
            self._notes.add(f"skipped files that are not recordings in a known format: {some(self._skipped)}")
        self._notes.update(f"skipped {some(file.name for file, _ in own)}: {own[0][1]}" for own in by_cause)

    def _unclear_by_cause(self) -> list[list[tuple[File, UnclearError]]]:
        """The commonest cause comes first."""
        groups: dict[str, list[tuple[File, UnclearError]]] = {}
        for file, error in self.unclear:
            groups.setdefault(re.sub(r"\d+", "", str(error).replace(str(file), "")), []).append((file, error))
        return sorted(groups.values(), key=len, reverse=True)
