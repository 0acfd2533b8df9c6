"""Decides which files are new to a store. A file is known by its samples, since its path depends on DATA."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from typing import TypeAlias

from ...reporter import Reporter, some
from .entry import Contents, Entry

_File: TypeAlias = tuple[Entry, ...]


def merge(held: Contents, incoming: Contents, tally: Counter[str], reporter: Reporter) -> Contents:
    """Add `incoming` to `held`, which is itself the result if nothing changes.

    `tally` counts the recordings that are `added`, `updated` and `known`. The incoming files keep their order among
    themselves, so a folder that has grown gives the same store as if it had been imported only now.
    """
    old, new = _files(held.entries), _files(incoming.entries)
    matches = _matches(old, new)
    names = {file[0].source for file in old}
    merged: list[Entry] = []
    disputed, renamed, changed = [], [], False
    for file in new:
        match = matches.get(file)
        if match and (_covers(match, file) or not _covers(file, match)):
            disputed += [] if _covers(match, file) else [f"{file[0].source} as {match[0].source}"]
            tally["known"] += len(file)
            merged += match
            continue
        names -= {match[0].source} if match else set()
        if (name := file[0].source) in names:
            name = next(free for number in count(2) if (free := f"{name} ({number})") not in names)
            renamed.append(name)
        names.add(name)
        tally["updated" if match else "added"] += len(file)
        merged += [replace(entry, source=name) for entry in file]
        changed = True

    if disputed:
        reporter.warn(
            f"the store has these with another subject, label, rate or sensor, which it keeps: {some(disputed)}; "
            "to change them, import into a new store"
        )
    if renamed:
        reporter.warn(
            f"the store has other samples under the same names, and keeps both: {some(renamed)}; "
            "if the new ones are corrections, import into a new store"
        )
    if not changed:
        return held
    taken, said = set(matches.values()), set(incoming.warnings)
    return Contents(
        [entry for file in old if file not in taken for entry in file] + merged,
        [warning for warning in held.warnings if warning not in said] + incoming.warnings,
    )


def _files(entries: Iterable[Entry]) -> list[_File]:
    files: dict[str, list[Entry]] = defaultdict(list)
    for entry in entries:
        files[entry.source].append(entry)
    return list(map(tuple, files.values()))


def _matches(old: list[_File], new: list[_File]) -> dict[_File, _File]:
    """Pair each new file with an old one of the same samples, the most alike first. Copies stay separate files."""
    unpaired: dict[str, list[_File]] = defaultdict(list)
    for file in old:
        unpaired[file[0].source_sha256].append(file)
    matches: dict[_File, _File] = {}
    for alike in (lambda a, b: a[0].source == b[0].source, _covers, lambda a, b: True):
        for file in new:
            others = unpaired[file[0].source_sha256]
            if file not in matches and (match := next((other for other in others if alike(other, file)), None)):
                matches[file] = match
                others.remove(match)
    return matches


def _covers(file: _File, other: _File) -> bool:
    """Whether `other` says nothing that `file` does not. A file read without its folders says less."""
    return all(theirs in (None, ours) for ours, theirs in zip(_facts(file), _facts(other), strict=True))


def _facts(file: _File) -> list[object]:
    facts: list[object] = []
    for name in ("subject", "label", "assignment", "rate_hz", "sensors"):
        stretches: list[tuple[object, int]] = []
        for entry in file:
            value = getattr(entry, name)
            earlier = stretches.pop()[1] if stretches and stretches[-1][0] == value else 0
            stretches.append((value, earlier + entry.rows))
        facts.append(stretches if any(value for value, _ in stretches) else None)
    return facts
