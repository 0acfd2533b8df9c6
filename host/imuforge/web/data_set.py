"""The project's data set: a `<person>/<activity>/` tree of takes, to which the page adds and from which it removes."""

import threading
from collections import Counter, defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import count, groupby
from pathlib import Path
from typing import Any, Literal

import numpy as np

from imuforge_codegen.errors import ImuforgeError

from ..device.live.takes import next_file, take_folder
from ..files import write_files
from ..recordings.checks.inspection import inspect
from ..recordings.recording import Floats
from ..report.wording import advice_on_people
from ..reporter import Collector
from .example import Example
from .field_names import for_page
from .project import Project

Added = Literal["added", "known", "moved"]
"""`known` changed nothing, and `moved` took samples from another label."""

_Held = dict[Path, Example]


class DataSet:
    """The takes, each named by its path within the data set. A removed one is kept, in the project's `.removed`."""

    def __init__(self, project: Project) -> None:
        self._project, self._folder = project, project.recordings
        self._changing, self._inspecting = threading.RLock(), threading.Lock()
        self._removed: list[tuple[str, Path]] = []
        self._inspected: tuple[int, dict[str, Any]] | None = None
        self.takes: list[str] = []
        self.view: dict[str, Any] = {}
        self.refresh()

    def refresh(self) -> None:
        """List the takes again, since other programs may change them. `takes_version` changes when any does."""
        with self._changing:
            paths = sorted(self._folder.glob("[!.]*/[!.]*/[!.]*"), key=lambda p: (p.parent, len(p.name), p.name))
            self.takes = [path.relative_to(self._folder).as_posix() for path in paths]
            files = Counter(path.parent for path in paths)
            self.view = {
                "examples": [{"subject": p.parent.name, "label": p.name, "files": n} for p, n in files.items()],
                "takes_version": hash(tuple(map(_signature, paths))) % (1 << 48),
                "last_removed": self._removed[-1][0] if self._removed else None,
                "advice": advice_on_people(len({folder.parent for folder in files})),
            }

    def inspection(self) -> dict[str, Any]:
        """What `inspect` finds wrong, and the seconds in each take. It is kept until a take changes."""
        with self._inspecting:
            version = self.view["takes_version"]
            if not self._inspected or self._inspected[0] != version:
                self._inspected = version, self._inspect()
            return self._inspected[1]

    def _inspect(self) -> dict[str, Any]:
        seconds: dict[str, float] = defaultdict(float)
        try:
            found = inspect(self._folder, reporter=Collector()) if self.takes else None
        except ImuforgeError as error:
            return {"faults": [for_page(str(error))], "seconds": seconds}
        for recording in found.recordings if found else ():
            seconds[recording.source] += recording.duration_s
        return {"faults": list(map(for_page, found.warnings if found else ())), "seconds": seconds}

    def folder_for(self, person: str, label: str) -> Path:
        if not (person.strip() and label.strip()):
            raise ImuforgeError("an example needs a person and an activity; give a name for each")
        return self._project.require_inside(take_folder(self._folder, person, label))

    def add(self, examples: Iterable[tuple[Path, Example]]) -> list[Added]:
        """Add each example to its folder. Any of its samples that the person has already lose their old label."""
        outcomes: list[Added] = []
        with self._changing:
            try:
                for (person, sensors), own in groupby(examples, lambda pair: (pair[0].parent, pair[1].sensors)):
                    held = {path: Example.read(path, sensors) for path in sorted(person.glob("[!.]*/[!.]*.csv"))}
                    outcomes += [self._add(folder, example, held) for folder, example in own]
            finally:
                self.refresh()
        return outcomes

    def _add(self, folder: Path, new: Example, held: _Held) -> Added:
        """Join `new` to the takes of its label that it overlaps, and cut it out of those of other labels.

        Each write comes before what it replaces goes, so a failure may leave samples twice, but loses none.
        """
        overlapped = {self._project.require_inside(p): ends for p, old in held.items() if (ends := old.around(new))}
        alike = [path for path in overlapped if folder.exists() and folder.samefile(path.parent)]
        before, after = (max([new.rows[:0], *(overlapped[path][end] for path in alike)], key=len) for end in (0, 1))
        joined = np.vstack([before, new.rows, after])
        if len(overlapped) == len(alike) == 1 and len(joined) == len(held[alike[0]].rows):
            return "known"

        def write(path: Path, rows: Floats) -> None:
            held[path] = replace(new, rows=rows)
            write_files({self._project.require_inside(path): held[path].csv()})

        write(home := alike[0] if alike else next_file(folder), joined)
        for path, ends in overlapped.items():
            left = [] if path in alike else [rows for rows in ends if len(rows) > 1]
            if left[1:]:
                write(next_file(path.parent), left[1])
            if left:
                write(path, left[0])
            elif path != home:
                del held[path]
                path.unlink()
                self._prune(path.parent)
        return "moved" if len(overlapped) > len(alike) else "added"

    def remove(self, take: str) -> None:
        with self._changing:
            self.refresh()
            if take not in self.takes:
                raise ImuforgeError(f"the data set has no take {take!r}; it may have been removed already")
            self._removed.append((take, self._move(self._folder / take, self._project.removed / take)))
            self._prune((self._folder / take).parent)
            self.refresh()

    def put_back(self) -> None:
        """Undo the last removal."""
        with self._changing:
            if not self._removed:
                raise ImuforgeError("no take has been removed, so there is none to put back")
            take, kept = self._removed.pop()
            try:
                self._move(kept, self._folder / take)
            finally:
                self.refresh()

    def _move(self, path: Path, to: Path) -> Path:
        """Move a take, under a number if its name is taken."""
        self._project.require_inside(path.parent)
        self._project.require_inside(to.parent).mkdir(parents=True, exist_ok=True)
        numbered = (to.with_stem(str(number)) for number in count(1))
        return path.rename(next(each for each in numbered if not each.exists()) if to.exists() else to)

    def _prune(self, folder: Path) -> None:
        """Remove an activity's folder if it is empty, and then its person's."""
        with suppress(OSError):
            folder.rmdir()
            folder.parent.rmdir()


def _signature(path: Path) -> tuple[Path, int, int]:
    try:
        status = path.stat()
    except OSError:
        return path, 0, 0
    return path, status.st_size, status.st_mtime_ns
