"""Recognises a logger's format once, and gives its columns to each later file that looks the same."""

import re
from dataclasses import replace

from ..file import File
from ..finding.format_recognition import recognise
from ..formats import edge_impulse
from ..tables.columns import Table
from ..tables.layout import split

_COMPARED_LINES = 8
_COMPARED_BYTES = 4096
_NUMBER = re.compile(rb"-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?")
_BY_HEADER = ("plain", "generic", edge_impulse.FORMAT)
"""The formats that rest on nothing but a file's header, its name and the kind of its cells."""


class Recogniser:
    """Stands in for `recognise`. Files look the same if their names and first rows differ only in their numbers."""

    def __init__(self) -> None:
        self._known: dict[object, tuple[bytes, Table]] = {}

    def __call__(self, file: File) -> Table | None:
        with file.path.open("rb") as stream:
            lines = stream.read(_COMPARED_BYTES).split(b"\n", _COMPARED_LINES)[:-1]
        if len(lines) < _COMPARED_LINES:
            return recognise(file)
        look = re.sub(r"\d+", "0", "/".join(file.path.parts[-2:])), _NUMBER.sub(b"0", b"\n".join(lines))
        first, like = self._known.get(look, (b"", None))
        if like and like.file.options == file.options and (lines[0] == first or not like.layout.skip):
            layout, label = like.layout, like.columns.label
            row = split(lines[layout.skip].decode(errors="replace"), layout.delimiter) if label is not None else []
            first_label = "".join(row[label:][:1])
            return replace(like, file=file, layout=replace(layout, file=file), first_label=first_label)
        if (table := recognise(file)) and _speaks_for_others(table):
            self._known[look] = lines[0], table
        return table


def _speaks_for_others(table: Table) -> bool:
    layout, columns = table.layout, table.columns
    is_bare_text = layout.clean is bytes and layout.skip == any(layout.header) and not layout.source
    may_name_devices = columns.devices or columns.only or any(name.lower().endswith("id") for name in columns.ignored)
    is_unicode = not (layout.encoding or table.file.options.encoding)
    return columns.format in _BY_HEADER and is_bare_text and is_unicode and not may_name_devices
