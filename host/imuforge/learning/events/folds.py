"""The outer folds of takes, on which `evaluate --events` scores: by person, by time or at random."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Reporter, some
from ..data.folds import RANDOM_FOLDS, TRAINING_SHARE, Fold, require_subjects
from ..data.labelled import fold_groups
from .takes import Take, Takes, events_by_label


def split_takes(
    data: Takes, split: str, copies: Sequence[tuple[str, str]], seed: int, reporter: Reporter
) -> tuple[Takes, list[Fold]]:
    """The takes, of which a split in time cuts some in two, and folds of their numbers."""
    if split == "time":
        early, late = split_in_time(data.takes, TRAINING_SHARE)
        numbers = np.arange(len(early) + len(late))
        data, folds = replace(data, takes=early + late), [Fold("the split in time", *np.split(numbers, [len(early)]))]
    else:
        names = _by_subject(data.takes, copies) if split == "subject" else _at_random(data.takes, seed, reporter)
        folds = [
            Fold(name, np.flatnonzero(np.array(names) != name), np.flatnonzero(np.array(names) == name))
            for name in sorted(set(names))
        ]
    for fold in folds:
        if thin := _thin(data, fold):
            remedy = "record more takes" if split == "time" else "record it from more people, or use --split time"
            raise ImuforgeError(f"{fold.name} leaves too few takes of {some(thin)} to train on; {remedy}")
    return data, folds


def honest_split(data: Takes) -> str:
    """By person if every label can be learnt without any one of them, or else by time."""
    people = [{take.run.subject for take in data.takes if label in events_by_label([take])} for label in data.labels]
    return "subject" if all(len(own) > 1 and all(own) for own in people) else "time"


def merged(data: Takes, folds: list[Fold], most: int) -> list[Fold]:
    """The folds, dealt into at most so many, unless one of those would leave a label too few takes."""
    tests = (
        [np.sort(np.concatenate([fold.test for fold in folds[at::most]])) for at in range(most)]
        if len(folds) > most
        else []
    )
    fewer = [
        Fold(f"fold {at}", np.setdiff1d(np.arange(len(data.takes)), test), test) for at, test in enumerate(tests, 1)
    ]
    return fewer if fewer and not any(_thin(data, fold) for fold in fewer) else folds


def _thin(data: Takes, fold: Fold) -> list[str]:
    found = events_by_label(data.takes[row] for row in fold.train)
    return [label for label in data.labels if found[label] < 2]


def _by_subject(takes: Sequence[Take], copies: Sequence[tuple[str, str]]) -> list[str]:
    """Each person with anyone who shares samples with them. Background of nobody in particular is dealt round."""
    people = sorted({take.run.subject for take in takes if take.run.subject})
    require_subjects(people, [take.run.source for take in takes if take.marks and not take.run.subject])
    groups = fold_groups(people, copies)
    own = (people.index(take.run.subject) if take.run.subject else at % len(people) for at, take in enumerate(takes))
    return [f"leaving out {people[groups[person]]}" for person in own]


def _at_random(takes: Sequence[Take], seed: int, reporter: Reporter) -> list[str]:
    reporter.warn("a random split leaks: takes of one person and one sitting fall on both sides, so recall is too high")
    return [f"random fold {at % RANDOM_FOLDS + 1}" for at in np.random.default_rng(seed).permutation(len(takes))]


def split_in_time(takes: Sequence[Take], share: float) -> tuple[list[Take], list[Take]]:
    """The first `share` of each person's events of each kind, or of their background's time, and the rest."""
    cells: defaultdict[object, list[Take]] = defaultdict(list)
    for take in sorted(takes, key=_in_order):
        cells[take.run.subject, frozenset(mark.label for mark in take.marks)].append(take)
    early, late = list[Take](), list[Take]()
    for own in cells.values():
        sizes = [len(take.marks) or len(take.run.counts) for take in own]
        left = max(1, int(share * sum(sizes)))
        for take, size in zip(own, sizes, strict=True):
            if 0 < left < size:
                cut = (take.marks[left - 1].span[1] + take.marks[left].span[0]) // 2 if take.marks else left
                early.append(take.part(0, cut))
                late.append(take.part(cut, len(take.run.counts)))
            else:
                (early if left > 0 else late).append(take)
            left -= size
    return early, late


def _in_order(take: Take) -> tuple[str, float]:
    """Take 2 comes before take 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), take.run.source), take.run.start_s
