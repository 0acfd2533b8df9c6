"""Finds what there is to read under a path, and settles how to read it, or refuses once with all that is missing."""

from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import TypeAlias

from imuforge_codegen.errors import ImuforgeError

from ..files import PathLike
from ..reporter import Reporter
from .assembly.takes import Take
from .errors import MissingOptionsError, Question, UnknownRateError
from .finding.file_listing import FileListing, is_store
from .finding.path_labels import LabelledFile, PathLabeller
from .finding.recording_filter import RecordingFilter
from .finding.take_grouping import group_takes
from .formats import dsa
from .inference.columns import columns_question, settle_columns
from .inference.loggers import settle_loggers
from .inference.lookalikes import Recogniser
from .inference.unused_options import unused_options
from .options import DataPath, ReadOptions
from .store.entry import Contents, Entry

Source: TypeAlias = Take | dsa.Segments | Entry | Contents
"""What one thread reads. A store gives its `Contents`, for the warnings of its imports, and then each `Entry`."""


def find_sources(path: PathLike, reporter: Reporter) -> Sequence[Source]:
    """Find what there is to read, from the files' paths and first rows."""
    root, given = Path(path), path.options if isinstance(path, DataPath) else ReadOptions()
    if not root.exists():
        raise ImuforgeError(f"{root} does not exist; check the path to the recordings")
    sources, notes = (_stored(root), set[str]()) if is_store(root) else _asking_once(root, given)
    for note in (*sorted(notes), *unused_options(given, [source for source in sources if isinstance(source, Take)])):
        reporter.warn(note)
    return sources


def _stored(root: Path) -> Sequence[Source]:
    from .store.opening import OpenStore

    contents = OpenStore(root).contents()
    return [contents, *contents.entries]


def _asking_once(root: Path, options: ReadOptions) -> tuple[Sequence[Source], set[str]]:
    """The sources and the warnings. A question that stops the search gets its best guess, to find those behind it."""
    questions: list[Question] = []
    while True:
        try:
            sources, last = _search(root, options, notes := set[str]())
        except MissingOptionsError as error:
            last = [each for each in error.questions if each.flag not in {asked.flag for asked in questions}]
            if last:
                for question in last:
                    options = options.answered(question.flag, question.guess)
                questions += last
                continue
        except ImuforgeError:
            if not questions:
                raise
            last = []
        if not (questions := questions + last):
            return sources, notes
        raise _refusal(root, questions)


def _refusal(root: Path, questions: list[Question]) -> MissingOptionsError:
    """All loggers share the flags, so the first to ask for a value is the one whose guess stands."""
    firsts: dict[str, Question] = {}
    for each in questions:
        firsts.setdefault(each.guess.partition("=")[0] if each.flag == "--units" else each.flag, each)
    return (UnknownRateError if "--data-rate" in firsts else MissingOptionsError)(str(root), list(firsts.values()))


def _search(root: Path, options: ReadOptions, notes: set[str]) -> tuple[Sequence[Source], list[Question]]:
    listing = FileListing(root, options, notes)  # 1. List the files.
    recording_filter, labeller = RecordingFilter(root, notes, Recogniser()), PathLabeller(notes)
    by_folder = [list(recording_filter.tables_in(folder)) for folder in listing.folders]  # 2. Recognise each format.
    late = settle_columns(recording_filter.unclear, list(chain(*by_folder)), notes)
    recording_filter.unclear = [(file, error) for file, error in recording_filter.unclear if file not in late]
    found: list[dsa.Segments | LabelledFile] = []
    for folder, tables in zip(listing.folders, by_folder, strict=True):
        if more := [late[file] for file in folder.files if file in late]:
            tables = sorted(tables + more, key=lambda table: table.file.path.name)
        found += recording_filter.segments_in(folder)
        found += labeller.label(tables, folder)  # 3. Take subject and label from each path.
    if not found and (question := columns_question(recording_filter.unclear)):
        raise MissingOptionsError(str(root), [question])
    recording_filter.finish(bool(found), listing.faults)
    labeller.finish()
    sources = group_takes(found)  # 4. Group the files that were recorded together.
    takes, questions = settle_loggers([each for each in sources if isinstance(each, Take)], notes)  # 5. Settle units.
    settled = iter(takes)
    return [next(settled) if isinstance(each, Take) else each for each in sources], questions
