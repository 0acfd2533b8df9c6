"""Finds the reading options that had nothing to act on, so that none is ignored in silence."""

import codecs
import re
from collections.abc import Iterator, Sequence

from ..assembly.takes import Take
from ..options import FIELDS, ReadOptions
from ..tables.columns import Table
from ..tables.layout import with_lines
from ..tables.numerals import decimal_marks
from .excerpts import has_clock, spread

_SURVEYED_TABLES = 24


def unused_options(given: ReadOptions, takes: Sequence[Take]) -> Iterator[str]:
    """A warning for each of the `given` options that bears on none of the takes.

    The steps that apply `--columns`, `--names` and `--data-rate` themselves say where those do not fit.
    """
    if not takes:
        if flags := [flag for flag, name in FIELDS.items() if getattr(given, name)]:
            yield f"ignored {', '.join(flags)}, since a store or DSA says all that itself"
        return
    tables = [table for take in takes for table in take.tables]
    yield from _unused_units(given, tables)
    for role in ("label", "subject"):
        if f"{{{role}}}" in (given.names or ""):
            if role == "label" and given.intervals:
                yield "ignored {label} in --names, since --intervals gives the labels"
            elif all(getattr(table.columns, role) is not None for table in tables):
                yield f"ignored {{{role}}} in --names, since a column gives it; to use it, give --columns {role}=-"
    if given.interval_columns and not any(table.file.options.intervals for table in tables):
        yield "ignored --interval-columns, since no --intervals names their table"
    if given.dates and not given.intervals and not any(map(_starts_with_day_or_month, tables)):
        yield "ignored --dates, since no file has dates that start with the day or the month"
    if given.decimal and all(_has_other_mark(table, given.decimal) for table in spread(tables, _SURVEYED_TABLES)):
        yield f"ignored --decimal {given.decimal}, since the numbers show that their decimal mark is the other"
    if given.encoding and not any(_is_in(table, given.encoding) for table in tables):
        yield "ignored --encoding, since the files are in Unicode"


def _unused_units(given: ReadOptions, tables: Sequence[Table]) -> Iterator[str]:
    sensors = {sensor for table in tables for sensor in table.columns.sensors} if given.units else set()
    known = {name for sensor in sensors for name in (sensor.name, sensor.kind, sensor.kind.removeprefix("lin"))}
    for quantity, unit in given.units.items():
        if quantity == "time" and not any(has_clock(table) and not table.has_dates for table in tables):
            yield f"ignored --units time={unit}, since no file has a time column of plain numbers"
        elif quantity not in ("time", *known):
            yield f"ignored --units {quantity}={unit}, since no file has that sensor"


def _starts_with_day_or_month(table: Table) -> bool:
    if not (table.has_dates and (time := table.columns.time)):
        return False
    cells = with_lines(table.layout).cells(time.column if time.date is None else time.date)
    return bool(cells and re.match(r"\d\d?([-/. ])\d\d?\1\d", cells[0]))


def _has_other_mark(table: Table, decimal: str) -> bool:
    if table.layout.source:
        return True
    marks = decimal_marks(with_lines(table.layout).cells(table.columns.channels[0].column))
    return marks == {"." if decimal == "comma" else ","}


def _is_in(table: Table, encoding: str) -> bool:
    return codecs.lookup(table.layout.encoding or "utf-8").name == codecs.lookup(encoding).name
