"""Groups the files that were recorded together into takes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from ..assembly.takes import Take
from ..formats import dsa
from ..tables import column_names
from ..tables.columns import POSITION
from .name_inference import LabelledFile


def group_takes(found: Sequence[dsa.Segments | LabelledFile]) -> list[dsa.Segments | Take]:
    """Put each take in the place of its first file. DSA's segments are grouped already."""
    takes = dict(_takes([item for item in found if isinstance(item, LabelledFile)]))
    return [
        takes[item] if isinstance(item, LabelledFile) else item
        for item in found
        if isinstance(item, dsa.Segments) or item in takes
    ]


def _takes(files: Sequence[LabelledFile]) -> Iterator[tuple[LabelledFile, Take]]:
    """Files whose paths differ only in a sensor or a position are one take, if no two have a sensor in common.

    Each take comes with the first of its files.
    """
    packed: dict[str | None, int] = {}
    groups: dict[object, list[tuple[LabelledFile, str]]] = {}
    for file in files:
        packed[file.wrapper] = packed.get(file.wrapper, 0) + 1
        rest, part = _other_words(file)
        key = file.table.columns.take or (str(PurePosixPath(file.path).parent), rest)
        named = () if file.table.columns.take else (file.take.subject, file.take.label)
        groups.setdefault((key, *named), []).append((file, part))
    for group in groups.values():
        parts = {part for _, part in group}
        is_worn = len(parts) > 1 and all(parts)
        members = [file.take.at(part) if is_worn else file.take for file, part in group]
        tables = [table for take in members for table in take.tables]
        sensors = [sensor for table in tables for sensor in table.columns.sensors]
        first = group[0][0]
        if len(set(sensors)) < len(sensors) or (len(parts) > 1 and not is_worn):
            yield from ((file, file.take) for file, _ in group)
            continue
        source = "+".join([members[0].source, *(PurePosixPath(take.source).name for take in members[1:])])
        source = (
            first.wrapper
            if first.wrapper and packed[first.wrapper] == sum(f.wrapper == first.wrapper for f, _ in group)
            else source
        )
        yield first, replace(members[0], source=source, tables=tables)


def _other_words(file: LabelledFile) -> tuple[str, str]:
    """A file's name without its sensor and position, and the part of the body that it names if its header does not."""
    rest = column_names.sensor_in(PurePosixPath(file.path).stem)[1]
    positions = file.positions
    rest, part = rest.replace("gravity", "") if file.table.columns.plus else rest, ""
    if positions == {POSITION} and (named := column_names.BODY_PART.search(rest)):
        part = named[0].replace(" ", "_")
        rest = re.sub(r"\b[0-9a-f]{12}\b", "", rest[: named.start()] + rest[named.end() :])  # a device's address
    for position in positions:
        rest = re.sub(rf"\b{re.escape(column_names.words(position))}\b", "", rest)
    return " ".join(rest.split()), part
