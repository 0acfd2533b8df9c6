"""Subject, label and position from a file's path, and which files were recorded together."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path, PurePosixPath

from imuforge_codegen.errors import ImuforgeError

from ..assembly.table_reading import Input
from ..assembly.takes import Take
from ..recording import tidy_name
from ..tables import column_names
from ..tables.columns import POSITION
from .file_listing import Folder, has_export_names, printable

_FIELDS = ("subject", "label", "position")
_MOST_WILDCARDS = 8


@dataclass(frozen=True, eq=False)
class Found:
    """One file as a take. `path` is its path without its position, and `pack` the name of what wraps it."""

    take: Take
    path: str
    pack: str | None = None

    @property
    def input(self) -> Input:
        return self.take.inputs[0]


def naming_levels(folder: Folder, notes: set[str]) -> tuple[str, ...]:
    """The folders above some files that name a subject or a label, which a phone app's own does not."""
    levels, path = folder.levels, folder.place.path
    if levels and not folder.pack and has_export_names([file.path.stem for file in folder.files]):
        is_marked = (path / "meta").is_dir() or re.search(r"\d{4}-\d\d-\d\d", path.name)
        if len(levels) > 2 or is_marked:
            return levels[:-1]
        notes.add("took the folders that hold phyphox's files as labels; put each export in <subject>/<label>/ if not")
    return levels


@lru_cache(16)
def name_pattern(pattern: str) -> re.Pattern[str]:
    parts = re.split(r"(\{[^{}]*\}|\*+)", tidy_name(pattern).replace("\\", "/").lstrip("/"))
    fields = [part[1:-1] for part in parts[1::2] if part[0] == "{"]
    if not fields or set(fields) - set(_FIELDS) or len(set(fields)) < len(fields) or len(parts) > 2 * _MOST_WILDCARDS:
        raise ImuforgeError(
            f"--names cannot take {pattern!r}; use {{subject}}, {{label}} and {{position}} at most once each, "
            "and a few *, as in {subject}_{label}_*.csv"
        )
    parts[::2] = map(re.escape, parts[::2])
    parts[1::2] = ("[^/]*" if part[0] == "*" else f"(?P<{part[1:-1]}>[^/]+?)" for part in parts[1::2])
    return re.compile(rf"(?:^|/){''.join(parts)}(?:\.[A-Za-z]\w{{0,3}}){{0,2}}$", re.IGNORECASE)


def by_pattern(found: Found, holder: str | None) -> Found | None:
    """Apply `--names` to the end of the path of the file, or of the export that holds it. None if it fits neither."""
    file = found.input.file
    pattern = name_pattern(file.options.names or "")
    own, packed = _whole_path(file.shown), _whole_path(holder or file.shown)
    for path in (packed, own):
        if match := pattern.search(path):
            said = {name: tidy_name(value) for name, value in match.groupdict().items()}
            subject, label = (
                None if name in said.values() else name for name in (found.take.subject, found.take.label)
            )
            take = replace(found.take, subject=said.get("subject", subject), label=said.get("label", label))
            if "position" not in said:
                return replace(found, take=take)
            if len({sensor.position for sensor in found.input.columns.sensors}) == 1:
                take = _at(take, re.sub("[.,]", "_", said["position"]))
            return replace(found, take=take, path=own[: match.start("position")] + "_" + own[match.end("position") :])
    return None


def _whole_path(shown: str) -> str:
    return tidy_name(printable(os.path.normpath(Path(shown).absolute()).replace(os.sep, "/")))


def _at(take: Take, position: str) -> Take:
    return replace(take, inputs=[replace(found, columns=found.columns.at(position)) for found in take.inputs])


def takes(founds: Sequence[Found]) -> Iterator[tuple[Found, Take]]:
    """Files whose paths differ only in a sensor or a position are one take, if no two have a sensor in common.

    Each take comes with the first of its files.
    """
    packed: dict[str | None, int] = {}
    groups: dict[object, list[tuple[Found, str]]] = {}
    for found in founds:
        packed[found.pack] = packed.get(found.pack, 0) + 1
        rest, part = _other_words(found)
        key = found.input.columns.take or (str(PurePosixPath(found.path).parent), rest)
        named = () if found.input.columns.take else (found.take.subject, found.take.label)
        groups.setdefault((key, *named), []).append((found, part))
    for group in groups.values():
        parts = {part for _, part in group}
        is_worn = len(parts) > 1 and all(parts)
        members = [_at(found.take, part) if is_worn else found.take for found, part in group]
        sensors = [sensor for take in members for sensor in take.inputs[0].columns.sensors]
        first = group[0][0]
        if len(set(sensors)) < len(sensors) or (len(parts) > 1 and not is_worn):
            yield from ((found, found.take) for found, _ in group)
            continue
        source = "+".join([members[0].source, *(PurePosixPath(take.source).name for take in members[1:])])
        source = (
            first.pack if first.pack and packed[first.pack] == sum(f.pack == first.pack for f, _ in group) else source
        )
        yield first, replace(members[0], source=source, inputs=[take.inputs[0] for take in members])


def _other_words(found: Found) -> tuple[str, str]:
    """A file's name without its sensor and position, and the part of the body that it names if its header does not."""
    rest = column_names.sensor_in(PurePosixPath(found.path).stem)[1]
    positions = {sensor.position for sensor in found.input.columns.sensors}
    part = ""
    if positions == {POSITION} and (named := column_names.BODY_PART.search(rest)):
        part = named[0].replace(" ", "_")
        rest = re.sub(r"\b[0-9a-f]{12}\b", "", rest[: named.start()] + rest[named.end() :])  # a device's address
    for position in positions:
        rest = re.sub(rf"\b{re.escape(column_names.words(position))}\b", "", rest)
    return " ".join(rest.split()), part
