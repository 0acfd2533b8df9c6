"""Settles subjects, labels and devices from all paths together, where `<subject>/<label>/<file>` plainly fails."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ...reporter import some
from ..assembly.takes import Take
from ..errors import Question
from ..recording import tidy_name
from ..tables import column_names
from ..tables.columns import POSITION, Table
from . import path_words

_MOST_LABELS = 100


@dataclass(eq=False)
class LabelledFile:
    """One file as a take. `path` is its path without its position, and `wrapper` the name of its archive.

    `levels` are the folders and `stem` the name that may tell subject and label. They are None once these are settled.
    """

    take: Take
    path: str
    wrapper: str | None = None
    levels: tuple[str, ...] | None = None
    stem: str = ""

    @property
    def table(self) -> Table:
        return self.take.tables[0]

    @property
    def positions(self) -> set[str]:
        return {sensor.position for table in self.take.tables for sensor in table.columns.sensors}

    def folder(self, up: int) -> str:
        """The file's own folder for 1, and the one above for 2. Empty if there is none."""
        return ("", "", *(self.levels or ()))[-up]


class NameInference:
    """Corrects files in place, says so in `notes`, and adds to `questions` what is only a guess."""

    def __init__(self, notes: set[str], questions: list[Question]) -> None:
        self._notes, self._questions = notes, questions

    def settle(self, files: Sequence[LabelledFile]) -> None:
        self._part_devices(files)
        files = [file for file in files if file.levels is not None]
        _drop_containers(files)
        labelled = [file for file in files if file.table.columns.label is not None or file.take.intervals]
        self._subjects_by_folder([file for file in labelled if file.table.columns.subject is None])
        if unlabelled := [file for file in files if file.table.columns.label is None and not file.take.intervals]:
            self._labels(unlabelled)
        self._subjects_by_name([file for file in files if file.table.columns.subject is None])

    def _part_devices(self, files: Sequence[LabelledFile]) -> None:
        """Give a phone's and a watch's files their own positions, since a model must not take one for the other."""
        unplaced = [file for file in files if file.positions == {POSITION}]
        devices = [path_words.device_in(re.sub(r"\d+", " ", file.table.file.name)) for file in unplaced]
        if not {"phone", "watch"} <= set(devices) or None in devices:  # else they are likelier activities
            return
        self._notes.add("took phone and watch from the files' paths as positions, and kept their recordings apart")
        for file, device in zip(unplaced, devices, strict=True):
            file.take, file.path = file.take.at(device or POSITION), f"{device}/{file.path}"
            if file.levels and (file.table.columns.label is not None or len(file.levels) > 1):
                file.levels = tuple(
                    own for own in file.levels if path_words.telling_words(own) or not path_words.device_in(own)
                )

    def _subjects_by_folder(self, files: Sequence[LabelledFile]) -> None:
        """Files that hold their labels need no folder for them, so their folders may be people."""
        folders = {file.folder(1) for file in files}
        labels = {(file.folder(1), file.table.first_label) for file in files}
        are_people = (
            len({file.folder(2) for file in files}) == 1
            and "" not in folders
            and _recur(label for _, label in labels)
            and not any(path_words.is_occasion(own) or path_words.is_activity(own) for own in folders)
        )
        for file in files:
            people = [level for level in file.levels or () if path_words.is_person(level)]
            if people or are_people:
                subject = people[0] if people else file.folder(1)
                file.take, file.levels = replace(file.take, subject=subject), None
        if are_people and not all(map(path_words.is_person, folders)):
            self._notes.add(f"took the folders {some(sorted(folders))} as subjects; if they are not, give --names")

    def _labels(self, files: Sequence[LabelledFile]) -> None:
        folders, above = ({file.folder(up) for file in files} for up in (1, 2))
        are_people = all(map(path_words.is_person, folders))
        if any(map(path_words.is_activity, folders)) or ("" in folders and len(folders) > 1):
            return
        if are_people and len(above) > 1 and "" not in above and any(map(path_words.is_activity, above)):
            self._notes.add("took the folders as <label>/<subject>; if they are not, give --names")
            for file in files:
                file.take = replace(file.take, subject=file.folder(1), label=file.folder(2))
            return
        if not (labels := self._by_names(files, asks=folders == {""})):
            return
        distinct = sorted(set(labels))
        pairs = {(file.folder(1), label) for file, label in zip(files, labels, strict=True)}
        is_evident = are_people or sum(map(path_words.is_activity, distinct)) > len(distinct) / 2
        if folders == {""} or (is_evident and (len(folders) == 1 or _recur(label for _, label in pairs))):
            self._notes.add(f"took the labels {some(distinct, 8)} from the files' names; if they are not, give --names")
            for file, label in zip(files, labels, strict=True):
                folder = file.folder(1)
                is_subject = are_people or (len(folders) > 1 and not path_words.is_occasion(folder))
                file.take = replace(file.take, subject=folder if is_subject else file.take.subject, label=label)

    def _by_names(self, files: Sequence[LabelledFile], asks: bool) -> list[str]:
        """Each file's label by its name, or none at all unless the names plainly tell several."""
        names = [path_words.telling_words(stem) for stem in _without_body_parts([file.stem for file in files])]
        common = set.intersection(*({word.casefold() for word in name} for name in names))
        shorter = [tuple(word for word in name if word.casefold() not in common) for name in names]
        names = shorter if all(shorter) else names
        if _cross(names):
            places = [at for at in (0, 1) if _mostly_activities({name[at] for name in names})]
            if len(places) < 2 and asks:
                self._suggest(files[0].stem, names[0], (places or [1])[0])
            if not places:
                return []
            names = [tuple(name[at] for at in places) for name in names]
        spellings: dict[str, str] = {}
        labels = [
            tidy_name(next((mark for mark in "_-" if mark.join(name) in file.stem), " ").join(name))
            for file, name in zip(files, names, strict=True)
        ]
        labels = [spellings.setdefault(column_names.key(own) if len(own) > 1 else own, own) for own in labels]
        return labels if all(labels) and 1 < len(spellings) <= _MOST_LABELS else []

    def _suggest(self, stem: str, words: Sequence[str], label_at: int) -> None:
        for at, word in enumerate(words):
            stem = re.sub(
                rf"(?<![^\W\d_]|\{{){re.escape(word)}(?![^\W\d_])",
                "{label}" if at == label_at else "{subject}",
                stem,
                count=1,
            )
        pattern = re.sub(r"\d[^{]*(?=[\W_]\{|$)", "*", stem)
        self._questions.append(Question("--names", "which word of a name is the label, and which the subject", pattern))
        self._notes.add(f"the files' names may tell both subject and label; if so, give --names '{pattern}'")

    def _subjects_by_name(self, files: Sequence[LabelledFile]) -> None:
        found = [path_words.PERSON.search(file.stem) for file in files]
        people = [own[0] for own in found if own]
        if len(people) == len(files) and len(set(people)) > 1 and len({file.take.subject for file in files}) == 1:
            self._notes.add(
                f"took the subjects {some(sorted(people))} from the files' names; if they are not, give --names"
            )
            for file, subject in zip(files, people, strict=True):
                file.take = replace(file.take, subject=subject)


def _drop_containers(files: Sequence[LabelledFile]) -> None:
    """Pass over folders such as `data`, and `train` beside `test`, which name neither a person nor a label."""
    folders = {level for file in files for level in file.levels or ()}
    splits = {own: found for own in folders if (found := path_words.SPLITS.fullmatch(column_names.words(own)))}
    dropped = set(filter(path_words.is_container, folders))
    if {1, 2} <= {found.lastindex for found in splits.values()}:
        dropped |= splits.keys()
    for file in files:
        file.levels = tuple(level for level in file.levels or () if level not in dropped)
        label = file.folder(1) or (None if file.take.label in folders else file.take.label)
        file.take = replace(file.take, subject=file.folder(2) or None, label=label)


def _without_body_parts(stems: list[str]) -> list[str]:
    """Take out the parts of the body if they alone tell some files apart, since those files are then one take."""
    spaced = {stem: " ".join(re.findall(r"[^\W_]+", stem)) for stem in stems}
    rests = {stem: re.sub(f"(?i){column_names.BODY_PART.pattern}", "", own) for stem, own in spaced.items()}
    return (
        [rests[stem] for stem in stems] if _recur(rests[own] for own in rests if rests[own] != spaced[own]) else stems
    )


def _recur(names: Iterable[str]) -> bool:
    return max(Counter(names).values(), default=0) > 1


def _cross(names: Sequence[tuple[str, ...]]) -> bool:
    """Whether names have two words, and nearly each first word comes with each second, as people do with labels."""
    if any(len(name) != 2 for name in names):
        return False
    firsts, seconds = (len(set(words)) for words in zip(*names, strict=True))
    return min(firsts, seconds) > 1 and len(set(names)) > 0.75 * firsts * seconds


def _mostly_activities(words: set[str]) -> bool:
    return 2 * sum(map(path_words.is_activity, words)) >= len(words)
