"""Recognises one file's format by its content."""

from contextlib import suppress
from dataclasses import replace
from importlib import import_module

from imuforge_codegen.errors import ImuforgeError

from .. import limits
from ..file import File
from ..formats import CSV_FORMATS, edge_impulse, generic, pamap2, phyphox, plain
from ..tables import json_cbor
from ..tables.columns import Columns, NoHeaderError, Table, UnclearError, choose, chosen_channels, require_whole
from ..tables.layout import Head, heads, split
from ..tables.numerals import is_number
from ..timing.time_column import is_stamp

_FORMATS = tuple(import_module(f"..formats.{name}", __package__) for name in CSV_FORMATS)


def recognise(file: File) -> Table | None:
    """A file as a table of samples. None if it is not one, and `UnclearError` if it may be."""
    if pamap2.subject_of(file.path):
        return _table(*pamap2.open_table(file))
    with file.path.open("rb") as stream:
        start = stream.read(4096)
    if edge_impulse.is_document(start):
        head, known = edge_impulse.open_document(file)
        known = choose(head, known) if file.options.columns else known
        require_whole(file, known)
        return Table(file, known, None) if known.channels else None
    if json_cbor.is_json(file.path):  # such as a model file, whose lines list channels as a header does
        return None
    unclear = None
    for head in heads(file):
        try:
            if len(head.header) > limits.COLUMNS:
                raise NoHeaderError(f"{file} has over {limits.COLUMNS:,} columns; keep only those that hold samples")
            if columns := _columns(head):
                return _table(head, columns)
        except UnclearError as error:
            unclear = unclear or error
    if unclear:
        raise unclear
    return None


def _columns(head: Head) -> Columns | None:
    """What the columns mean, by a known format and then by `--columns`."""
    given = head.file.options.columns
    if not chosen_channels(given):
        known = _by_format(head)
        if known and plain.is_vectors(head, known):
            raise UnclearError(f"{head.file} holds a model's counts, as export writes them; give a recording")
        return choose(head, known) if known and given else known
    below = next((line for line in head.lines[head.skip :] if line.strip(',;\t "') and line[0] != "#"), "")
    if sum(map(is_number, split(below, head.delimiter))) < 2:
        return None
    known = None
    with suppress(ImuforgeError):  # which may be just what --columns is there to settle
        known = _by_format(head)
    if not known or known.format == "headerless":
        known = generic.with_roles(head, Columns("generic", []))
    return choose(head, known)


def _by_format(head: Head) -> Columns | None:
    formats = _FORMATS if head.has_samples else (plain, phyphox)  # whose names alone leave no doubt
    return next((columns for format in formats if (columns := format.recognise(head))), None)


def _table(head: Head, columns: Columns) -> Table:
    require_whole(head.file, columns)
    stamps = head.cells(columns.time.column) if columns.time else []
    if columns.clean:  # and then the first rows need not look like the rest
        first = next(
            (at for at, line in enumerate(head.lines[: head.skip]) if line.lstrip('"')[:1].isdigit()), head.skip
        )
        clean, earlier = columns.clean, head.clean
        head = replace(head, clean=lambda content: clean(earlier(content)), skip=first)
    head = replace(head, lines=[])  # a folder can hold very many files
    return Table(head.file, columns, head, has_dates=any(map(is_stamp, stamps[:3])))
