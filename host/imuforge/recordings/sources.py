"""Finds what there is to read under a path, and settles how to read it, or refuses once with all that is missing."""

from collections.abc import Collection, Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple, TypeAlias

from imuforge_codegen.errors import ImuforgeError

from ..files import PathLike
from ..reporter import Reporter
from .assembly.takes import Take
from .errors import MissingOptionsError, Question, UnknownRateError
from .finding.file_listing import FileListing, is_store
from .finding.name_inference import LabelledFile
from .finding.path_labels import PathLabeller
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


class _Found(NamedTuple):
    """The sources, the warnings about them, and the `questions` left. `doubts` are only worth asking beside those."""

    sources: Sequence[Source]
    notes: Collection[str] = ()
    questions: Sequence[Question] = ()
    doubts: Sequence[Question] = ()


def find_sources(path: PathLike, reporter: Reporter) -> Sequence[Source]:
    """Find what there is to read, from the files' paths and first rows."""
    root, given = Path(path), path.options if isinstance(path, DataPath) else ReadOptions()
    if not root.exists():
        raise ImuforgeError(f"{root} does not exist; check the path to the recordings")
    sources, notes, *_ = _stored(root) if is_store(root) else _asking_once(root, given)
    for note in (*sorted(notes), *unused_options(given, [source for source in sources if isinstance(source, Take)])):
        reporter.warn(note)
    return sources


def _stored(root: Path) -> _Found:
    from .store.opening import OpenStore

    contents = OpenStore(root).contents()
    return _Found([contents, *contents.entries])


def _asking_once(root: Path, options: ReadOptions) -> _Found:
    """Search, or refuse. A question that stops the search gets its best guess, to find those behind it."""
    questions: list[Question] = []
    while True:
        try:
            found = _search(root, options)
        except MissingOptionsError as error:
            new = [each for each in error.questions if each.flag not in {asked.flag for asked in questions}]
            if not new:
                raise _refusal(root, questions) from None
            for question in new:
                options = options.answered(question.flag, question.guess)
            questions += new
        except ImuforgeError:
            if questions:
                raise _refusal(root, questions) from None
            raise
        else:
            if questions or found.questions:
                raise _refusal(root, [*questions, *found.questions, *found.doubts])
            return found


def _refusal(root: Path, questions: list[Question]) -> MissingOptionsError:
    """All loggers share the flags, so the first to ask for a value is the one whose guess stands."""
    firsts: dict[str, Question] = {}
    for each in questions:
        firsts.setdefault(each.guess.partition("=")[0] if each.flag == "--units" else each.flag, each)
    return (UnknownRateError if "--data-rate" in firsts else MissingOptionsError)(str(root), list(firsts.values()))


def _search(root: Path, options: ReadOptions) -> _Found:
    notes: set[str] = set()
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
    sources = [next(settled) if isinstance(each, Take) else each for each in sources]
    return _Found(sources, notes, questions, labeller.questions)
