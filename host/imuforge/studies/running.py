"""Runs a study, and writes what it found."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass, fields
from importlib import import_module
from pathlib import Path
from typing import Any

from imuforge_codegen.errors import ImuforgeError

from ..files import PathLike, write_files
from ..learning.options import TrainOptions
from ..learning.workers import start_workers
from ..recordings.reading import Data
from ..recordings.tables.csv_writing import csv_text
from ..report import page
from ..reporter import DEFAULT_REPORTER, Reporter
from . import STUDIES
from .job import HEADER, Draft, Result, StudyJob
from .methods.optional_imports import import_optional

_REPORT, _TABLE = "report.html", "results.csv"
_QUICK = "This is a quick run, on a part of the data and with small searches: do not compare it with published figures."


@dataclass(frozen=True)
class StudyOutcome:
    """What `study` returns: the rows of its table, the `caveats` to show wherever they are, and the files written."""

    study: str
    results: list[Result]
    caveats: list[str]
    report: Path
    files: list[Path]


def study(
    name: str,
    data: Data,
    folder: PathLike,
    *,
    quick: bool = False,
    subject: str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    reporter: Reporter = DEFAULT_REPORTER,
) -> StudyOutcome:
    """Rerun a reference study, and write its report, its table and its integer models to a folder.

    `quick` takes a part of the data and small searches. `subject` is the person of `personal-kmeans`.
    """
    if name not in STUDIES:
        raise ImuforgeError(f"there is no study called {name!r}; choose from {', '.join(STUDIES)}")
    if subject is not None and name != "personal-kmeans":
        raise ImuforgeError(f"{name} is a study of everyone; leave out --subject")
    options, folder = TrainOptions(seed=seed, jobs=jobs), Path(folder)
    if not next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists()).is_dir():
        raise ImuforgeError(f"{folder} is a file, or lies under one; give the path of a folder")
    if isinstance(data, str | os.PathLike) and (source := Path(data).resolve()).exists():
        if folder.resolve().is_relative_to(source):
            raise ImuforgeError(f"{folder} lies among the recordings; give a folder outside {data}")
        if source.parent == folder.resolve() and source.name in (_TABLE, "labelled.csv", "windows.h5"):
            raise ImuforgeError(f"a study writes a {source.name} of its own; give another folder than {folder}")
    module = import_module(f".published.{name.replace('-', '_')}", __package__)
    for library in module.NEEDS:
        import_optional(library)

    draft = Draft(caveats=[_QUICK] * quick)
    with start_workers(options, reporter) as workers, _without_sklearn_warnings():
        module.run(StudyJob(name, data, quick, subject, seed, workers, reporter), draft)

    files = {_REPORT: _page(name, draft), _TABLE: _table(draft), **draft.files}
    write_files({folder / file: content for file, content in files.items()})
    return StudyOutcome(name, draft.results, draft.caveats, folder / _REPORT, [folder / file for file in files])


@contextmanager
def _without_sklearn_warnings() -> Iterator[None]:
    """Hide warnings of the poor settings that a search tries. A filter fails: scikit-learn resets them in threads."""
    show = warnings.showwarning

    def show_others(message: Any, category: Any, filename: str, *more: Any) -> None:
        if "sklearn" not in Path(filename).parts:
            show(message, category, filename, *more)

    with warnings.catch_warnings():
        warnings.showwarning = show_others  # type: ignore[assignment]
        yield


def _page(name: str, draft: Draft) -> str:
    sizes = "Sizes are of the generated C on a Cortex-M0. An exported method is fitted to a device's integer features."
    blocks = [
        *map(page.note, draft.caveats),
        page.table(HEADER, [result.cells() for result in draft.results], sizes),
        page.bullets(draft.protocol),
    ]
    sections = [page.Section("Results", blocks), *draft.sections]
    return page.render(STUDIES[name], sections, f"imuforge study {name}. {draft.credit}")


def _table(draft: Draft) -> str:
    rows = ([*astuple(result), " ".join(draft.caveats)] for result in draft.results)
    return csv_text([*(field.name for field in fields(Result)), "caveats"], rows)
