"""Settles subjects, labels and devices from all paths together, where `<subject>/<label>/<file>` plainly fails."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...reporter import some
from ..assembly.takes import Take
from ..errors import Question
from ..tables import column_names
from ..tables.columns import POSITION, Table
from . import path_words
from .name_labels import labels_in, recur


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
            and recur(label for _, label in labels)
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
        if any(map(path_words.is_activity, folders)):
            return
        are_people = all(map(path_words.is_person, folders))
        if are_people and len(above) > 1 and "" not in above and any(map(path_words.is_activity, above)):
            self._notes.add("took the folders as <label>/<subject>; if they are not, give --names")
            for file in files:
                file.take = replace(file.take, subject=file.folder(1), label=file.folder(2))
        elif "" not in folders:
            self._labels_by_name(files, are_people)
        elif len(loose := [file for file in files if not file.folder(1)]) > 0.75 * len(files):
            self._labels_by_name(loose, are_people)

    def _labels_by_name(self, files: Sequence[LabelledFile], are_people: bool) -> None:
        """Files' names give the labels if no folder does, or if they are plainly labels and the folders are not."""
        labels, pattern = labels_in([file.stem for file in files])
        folders, distinct = {file.folder(1) for file in files}, sorted(set(labels) - {""})
        if pattern and folders == {""}:
            self._notes.add(f"the files' names may tell both subject and label; if so, give --names '{pattern}'")
        if not labels:
            if pattern and folders == {""}:
                self._questions.append(Question("--names", "which word of a name is the label", pattern))
            return
        pairs = {(file.folder(1), label) for file, label in zip(files, labels, strict=True)}
        is_evident = are_people or sum(map(path_words.is_activity, distinct)) >= len(distinct) / 2
        if folders == {""} or (is_evident and (len(folders) == 1 or recur(label for _, label in pairs))):
            self._notes.add(f"took the labels {some(distinct, 8)} from the files' names; if they are not, give --names")
            for file, label in zip(files, labels, strict=True):
                folder = file.folder(1)
                is_subject = are_people or (len(folders) > 1 and not path_words.is_occasion(folder))
                file.take = replace(file.take, subject=folder if is_subject else file.take.subject, label=label or None)
        elif len(folders) > 1 and len(pairs) > 0.75 * len(folders) * len(distinct) and not files[0].folder(2):
            self._notes.add(
                f"took the folders {some(sorted(folders), 3)} as labels, though each has files called "
                f"{some(distinct, 3)}; if those are the labels, give --names '{{subject}}/{{label}}_*'"
            )

    def _subjects_by_name(self, files: Sequence[LabelledFile]) -> None:
        found = [path_words.PERSON.search(file.stem) for file in files]
        people = [own[0] for own in found if own]
        if len(people) < len(files) or len(set(people)) < 2 or len({file.take.subject for file in files}) > 1:
            return
        pairs = {(person, file.take.label) for person, file in zip(people, files, strict=True)}
        # Where no number comes with two labels, it likelier counts the takes.
        if recur(person for person, _ in pairs) or all(file.table.columns.label is not None for file in files):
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
