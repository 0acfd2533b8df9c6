"""Tells a file's format by its content."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Reporter
from .. import limits
from ..assembly.table_reading import Input
from ..file import File
from ..formats import (
    actigraph,
    edge_impulse,
    generic,
    headerless,
    pamap2,
    phyphox,
    physics_toolbox,
    plain,
    sensor_logger,
    wisdm,
    xsens,
)
from ..tables import json_cbor
from ..tables.columns import Columns, NoHeaderError, UnclearError, choose, chosen_channels, require_whole
from ..tables.delimited import Block, read_table
from ..tables.layout import Head, heads, split, with_lines
from ..tables.numerals import is_number
from ..timing.time_column import is_stamp

_FORMATS = (plain, actigraph, xsens, sensor_logger, physics_toolbox, phyphox, edge_impulse, generic, wisdm, headerless)
"""The more particular come first."""


def recognise(file: File) -> Input | None:
    """None for a file that is no table of samples, and `UnclearError` for one that may be."""
    if pamap2.subject_of(file.path):
        return _input(*pamap2.open_table(file))
    with file.path.open("rb") as stream:
        start = stream.read(4096)
    if edge_impulse.is_document(start):
        head, known, blocks = edge_impulse.open_document(file)
        known = choose(head, known) if file.options.columns else known
        require_whole(file, known)
        return Input(file, known, blocks) if known.channels else None
    if json_cbor.is_json(file.path):  # such as a model file, whose lines list channels as a header does
        return None
    unclear = None
    for head in heads(file):
        try:
            if len(head.header) > limits.COLUMNS:
                raise NoHeaderError(f"{file} has over {limits.COLUMNS:,} columns; keep only those that hold samples")
            if columns := _columns(head):
                return _input(head, columns)
        except UnclearError as error:
            unclear = unclear or error
    if unclear:
        raise unclear
    return None


def _columns(head: Head) -> Columns | None:
    given = head.file.options.columns
    if not chosen_channels(given):
        known = _known(head)
        if known and plain.is_vectors(head, known):
            raise UnclearError(f"{head.file} holds a model's counts, as export writes them; give a recording")
        return choose(head, known) if known and given else known
    below = next((line for line in head.lines[head.skip :] if line.strip(',;\t "') and line[0] != "#"), "")
    if sum(map(is_number, split(below, head.delimiter))) < 2:
        return None
    known = None
    with suppress(ImuforgeError):  # which may be just what --columns is there to settle
        known = _known(head)
    if not known or known.format == "bare":
        known = generic.with_roles(head, Columns("usual", []))
    return choose(head, known)


def _known(head: Head) -> Columns | None:
    formats = _FORMATS if head.has_samples else (plain, phyphox)  # whose names alone leave no doubt
    return next((columns for format in formats if (columns := format.recognise(head))), None)


def _input(head: Head, columns: Columns) -> Input:
    require_whole(head.file, columns)
    stamps = head.cells(columns.time.column) if columns.time else []
    if columns.clean:  # and then the first rows need not look like the rest
        first = next(
            (at for at, line in enumerate(head.lines[: head.skip]) if line.lstrip('"')[:1].isdigit()), head.skip
        )
        clean, earlier = columns.clean, head.clean
        head = replace(head, clean=lambda content: clean(earlier(content)), skip=first)
    blocks = partial(_blocks, replace(head, lines=[]))  # a folder can hold very many files
    return Input(head.file, columns, blocks, has_dates=any(map(is_stamp, stamps[:3])))


def _blocks(head: Head, reporter: Reporter, numbers: list[int], names: list[int], texts: list[int]) -> Iterator[Block]:
    return read_table(with_lines(head), reporter, numbers, names, texts)
