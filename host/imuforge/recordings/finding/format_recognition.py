"""Recognises one file's format by its content."""

import re
from contextlib import suppress
from dataclasses import replace
from importlib import import_module

from imuforge_codegen.errors import ImuforgeError

from ...reporter import some
from .. import limits
from ..file import File
from ..formats import CSV_FORMATS, edge_impulse, generic, pamap2, phyphox, plain
from ..tables import column_names, json_cbor
from ..tables.columns import (
    Columns,
    NoHeaderError,
    Table,
    UnclearError,
    apply_given,
    given_channels,
    require_three_axes,
)
from ..tables.layout import Layout, candidate_layouts, split, text_lines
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
        layout, known = edge_impulse.open_document(file)
        known = apply_given(layout, known) if file.options.columns else known
        require_three_axes(file, known)
        return Table(file, known, layout) if known.channels else None
    if json_cbor.is_json(file.path):  # such as a model file, whose lines list channels as a header does
        return None
    unclear = None
    for layout in candidate_layouts(file):
        try:
            if len(layout.header) > limits.COLUMNS:
                raise NoHeaderError(f"{file} has over {limits.COLUMNS:,} columns; keep only those that hold samples")
            if columns := _columns(layout):
                return _table(layout, columns)
        except UnclearError as error:
            error.layout = layout
            unclear = unclear or error
    if unclear := unclear or _why_no_table(file):
        raise unclear
    return None


def _why_no_table(file: File) -> UnclearError | None:
    """The fault of a file that names axes, and yet has no table of them."""
    lines = text_lines(file)
    for at, line in enumerate(lines):
        cells = re.split(r"\s*[,;\t|]\s*", line) if len(line) < 2000 else []
        axes = [cell for cell in cells if column_names.axis_in(cell.strip('"'))]
        below = next((own for own in lines[at + 1 : at + 10] if own.strip()), "")
        if len(axes) < 3 or not is_number(re.split(r"[,;\t|]", below)[0].strip('" ')):
            continue
        if at >= limits.TITLE_LINES:
            return UnclearError(f"{file} has over {limits.TITLE_LINES} title rows; delete those above row {at + 1}")
        return UnclearError(f"{file} has no values in its columns {some(axes)}; record or export it again")
    return None


def _columns(layout: Layout) -> Columns | None:
    """What the columns mean, by a known format and then by `--columns`."""
    given = layout.file.options.columns
    if not given_channels(given):
        known = _by_format(layout)
        if known and plain.is_vectors(layout, known):
            raise UnclearError(f"{layout.file} holds a model's counts, as export writes them; give a recording")
        return apply_given(layout, known) if known and given else known
    below = next((line for line in layout.lines[layout.skip :] if line.strip(',;\t "') and line[0] != "#"), "")
    if sum(map(is_number, split(below, layout.delimiter))) < 2:
        return None
    known = None
    with suppress(ImuforgeError):  # which may be just what --columns is there to settle
        known = _by_format(layout)
    if not known or known.format == "headerless":
        known = generic.with_roles(layout, Columns("generic", []))
    return apply_given(layout, known)


def _by_format(layout: Layout) -> Columns | None:
    formats = _FORMATS if layout.has_samples else (plain, phyphox)  # whose names alone leave no doubt
    return next((columns for format in formats if (columns := format.recognise(layout))), None)


def _table(layout: Layout, columns: Columns) -> Table:
    require_three_axes(layout.file, columns)
    stamps = layout.cells(columns.time.column) if columns.time else []
    if columns.clean:  # and then the first rows need not look like the rest
        first = next(
            (at for at, line in enumerate(layout.lines[: layout.skip]) if line.lstrip('"')[:1].isdigit()), layout.skip
        )
        clean, earlier = columns.clean, layout.clean
        layout = replace(layout, clean=lambda content: clean(earlier(content)), skip=first)
    label = "" if columns.label is None else "".join(layout.cells(columns.label)[:1])
    layout = replace(layout, lines=[])  # a folder can hold very many files
    return Table(layout.file, columns, layout, any(map(is_stamp, stamps[:3])), label)
