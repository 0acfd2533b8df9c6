"""Recognises one file's format by its content."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from importlib import import_module

from imuforge_codegen.errors import ImuforgeError

from ...reporter import some
from .. import limits
from ..file import File
from ..formats import CSV_FORMATS, createai, edge_impulse, generic, pamap2, phyphox, plain
from ..tables import column_names, json_cbor
from ..tables.array_files.opening import array_file_layout
from ..tables.buffers import buffers_layout
from ..tables.columns import (
    Columns,
    NoHeaderError,
    Table,
    Time,
    UnclearError,
    apply_given,
    given_channels,
    require_three_axes,
)
from ..tables.layout import ARRIVAL_NOTE, Layout, candidate_layouts, split, text_lines, with_arrival_times
from ..tables.named_values import capture_layout
from ..tables.numerals import is_number
from ..timing.time_column import is_stamp

PROSE_AND_CODE = (".md", ".rst", ".html", ".py", ".ipynb", ".c", ".cpp", ".h", ".ino", ".m", ".r", ".js", ".arff")
"""Such files hold rows of numbers by chance, so only a known header makes one a recording."""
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
    unclear = None
    for layout in _layouts(file, start):
        try:
            if len(layout.header) > limits.COLUMNS:
                raise NoHeaderError(f"{file} has over {limits.COLUMNS:,} columns; keep only those that hold samples")
            if columns := _columns(layout):
                return _table(layout, columns)
            if layout.source:
                raise _unnamed(layout)
        except UnclearError as error:
            error.layout = layout
            unclear = error if layout.source else unclear or error
    if unclear := unclear or _why_no_table(file):
        raise unclear
    return None


def _layouts(file: File, start: bytes) -> Iterator[Layout]:
    """Each way in which the file could be a table, the likeliest first."""
    if createai.is_document(start):
        yield createai.open_document(file)
    elif arrays := array_file_layout(file, start):
        yield arrays
    elif not json_cbor.is_json(file.path):  # such as a model file, whose lines list channels as a header does
        for layout in candidate_layouts(file):
            yield buffers_layout(layout) or layout
        if file.path.suffix.lower() not in PROSE_AND_CODE and (capture := capture_layout(file)):
            yield capture


def _unnamed(layout: Layout) -> NoHeaderError:
    names = some((name or f"column {at}" for at, name in enumerate(layout.header, 1)), 12)
    return NoHeaderError(
        f"{layout.file} holds {names}, and no axes that imuforge knows; say which they are, as in "
        "--columns acc.x=1,acc.y=2,acc.z=3"
    )


def _why_no_table(file: File) -> UnclearError | None:
    """The fault of a file that names axes, and yet has no table of them."""
    lines, _ = text_lines(file)
    for at, line in enumerate(lines):
        if len(line) > 2000 or "z" not in line.lower():
            continue
        axes = [cell for cell in re.split(r"\s*[,;\t|]\s*", line) if column_names.axis_in(cell.strip('"'))]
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
    has_dates = any(map(is_stamp, stamps[:3]))
    if source := layout.source:
        rate_hz, notes = columns.rate_hz or source.rate_hz, [*columns.notes, *source.notes]
        columns = replace(columns, rate_hz=rate_hz, is_cut=source.is_cut, notes=notes)
    label = "" if columns.label is None else "".join(layout.cells(columns.label)[:1])
    if not (columns.time or layout.file.options.rate_hz) and (timed := with_arrival_times(layout)):
        columns = replace(columns, time=Time(len(layout.header)), notes=[*columns.notes, ARRIVAL_NOTE])
        layout, has_dates = timed, True
    if columns.clean:  # and then the first rows need not look like the rest
        first = next(
            (at for at, line in enumerate(layout.lines[: layout.skip]) if line.lstrip('"')[:1].isdigit()), layout.skip
        )
        clean, earlier = columns.clean, layout.clean
        layout = replace(layout, clean=lambda content: clean(earlier(content)), skip=first)
    layout = replace(layout, lines=[])  # a folder can hold very many files
    return Table(layout.file, columns, layout, has_dates, label)
