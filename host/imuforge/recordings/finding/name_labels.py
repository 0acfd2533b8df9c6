"""Finds the labels in files' names, such as `punch.csv` and `Ann_walk_2.csv`, by comparing all the names."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from ..recording import tidy_name
from ..tables import column_names
from . import path_words

_MOST_LABELS = 100

_Name = tuple[str, ...]


def labels_in(stems: Sequence[str]) -> tuple[list[str], str | None]:
    """Each name's label, if the names plainly tell several; and a `--names` that may fit, if they tell people too."""
    names = [path_words.telling_words(stem) for stem in _without_body_parts(stems)]
    common = set.intersection(*[{word.casefold() for word in name} for name in names if name] or [set()])
    shorter = _without(names, common)
    if shorter.count(()) == names.count(()):
        names = shorter
    others = _beside_several_activities(names)
    if not others and _cross(names) and not any(path_words.is_activity(word) for name in names for word in name):
        return [], _pattern(stems[0], *names[0])
    labelled = _without(names, others)
    spellings: dict[str, str] = {}
    labels = [
        tidy_name(next((mark for mark in "_-" if mark.join(name) in stem), " ").join(name))
        for stem, name in zip(stems, labelled, strict=True)
    ]
    labels = [own and spellings.setdefault(column_names.key(own) if len(own) > 1 else own, own) for own in labels]
    most_unlabelled = len(labels) / (2 if any(map(path_words.is_activity, spellings.values())) else 4)
    if labels.count("") > most_unlabelled or not 1 < len(spellings) <= _MOST_LABELS:
        return [], None
    people = [
        (stem, next(word for word in name if word not in label), label[0])
        for stem, name, label in zip(stems, names, labelled, strict=True)
        if len(label) == 1 < len(name)
    ]
    return labels, _pattern(*people[0]) if len(people) > len(names) / 2 else None


def recur(names: Iterable[str]) -> bool:
    return max(Counter(names).values(), default=0) > 1


def _without(names: Sequence[_Name], words: set[str]) -> list[_Name]:
    return [tuple(word for word in name if word.casefold() not in words) for name in names]


def _without_body_parts(stems: Sequence[str]) -> Sequence[str]:
    """Take out the parts of the body if they alone tell some files apart, since those files are then one take."""
    spaced = {stem: " ".join(re.findall(r"[^\W_]+", stem)) for stem in stems}
    rests = {stem: re.sub(f"(?i){column_names.BODY_PART.pattern}", "", own) for stem, own in spaced.items()}
    are_paired = recur(rest for stem, rest in rests.items() if rest != spaced[stem])
    return [rests[stem] for stem in stems] if are_paired else stems


def _beside_several_activities(names: Sequence[_Name]) -> set[str]:
    """The words that come with more than one activity and are none themselves, as people's names do."""
    beside: dict[str, set[frozenset[str]]] = {}
    for name in set(names):
        words = {word.casefold() for word in name}
        if activities := frozenset(filter(path_words.is_activity, words)):
            for word in words - activities:
                beside.setdefault(word, set()).add(activities)
    return {word for word, own in beside.items() if len(own) > 1 and not column_names.BODY_PART.fullmatch(word)}


def _cross(names: Sequence[_Name]) -> bool:
    """Whether names have two words, and nearly each first word comes with each second."""
    if any(len(name) != 2 for name in names):
        return False
    firsts, seconds = (len(set(words)) for words in zip(*names, strict=True))
    return min(firsts, seconds) > 1 and len(set(names)) > 0.75 * firsts * seconds


def _pattern(stem: str, subject: str, label: str) -> str:
    """The pattern in which these two words of a name are its fields."""
    fields = {subject: "{subject}", label: "{label}"}
    parts = [fields.pop(part, "*" if part.isalnum() else part) for part in re.findall(r"[^\W\d_]+|\d+|.", stem)]
    return re.sub(r"\*[^{]*\*|\*[^{]*$", "*", "".join(parts))
