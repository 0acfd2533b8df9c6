"""Reads a serial monitor's or plotter's capture, whose values follow their names: `ax:0.29, ay:-0.15, az:0.97`.

A sample may stand on one line or on several. Lines that differ only in their numbers are named once.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import groupby, islice

import numpy as np

from imuforge_codegen.inputs import AXES

from ...reporter import Reporter
from ..file import File
from ..units import quantity_of
from . import column_names, decoding
from .arrays import array_layout
from .damaged_rows import SkippedRows
from .layout import ARRIVAL_NOTE, MONITOR_STAMP, Layout, text_lines
from .rows import Cells, Source

_NUMBER = re.compile(r"(?<![\w.^/])([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|(?i:nan|inf|ovf)\b)")
_STAMP = re.compile(rf"{MONITOR_STAMP}|^(?:\x1b\[[\d;]*m)?[IWDV] \((\d+)\) [\w-]+: ")
"""A serial monitor's time of arrival, or the milliseconds with which ESP-IDF's log starts a line."""
_UNIT = re.compile(r"\s*[(\[]?([^\s,;|:=()\[\]]+)[)\]]?(?=\s*(?:[,;|]|$)|\s+[^\s:=])")
_BRACKETED = re.compile(r"[(\[]([^()\[\]]+)[)\]]")
_LAST_AXIS = re.compile(r"(?i)(.*?)(?<![a-z\d])([xyz])\d?")
_LETTER = re.compile(r"[^\W\deE]")
_LINES = 1000
_FEWEST_SAMPLES = 10
_STAMPS = _ARRIVAL, _UPTIME = "time of arrival", "uptime (ms)"

_Sample = dict[str, str]


def capture_layout(file: File) -> Layout | None:
    """The file as a table with a column for each name that recurs, if it is such a capture."""
    lines, encoding = text_lines(file)
    if sum(bool(_LETTER.search(line)) for line in lines[:_LINES]) < _FEWEST_SAMPLES:
        return None
    named = [fields for fields, _ in _parse(lines[:_LINES])]
    counts = Counter(name for fields in named for name in fields)
    if not (header := _recurring_names(counts, named)):
        return None
    is_timed = any(column_names.time_in(name)[0] for name in header) or file.options.rate_hz
    stamps = [name for name in (_ARRIVAL, _UPTIME) if not is_timed and counts[name] >= counts[header[0]] / 2][:1]
    reader = _Capture(header, next(filter(_starts_sample, header), header[0]), stamps)

    def read(reporter: Reporter) -> Iterator[list[Cells]]:
        skipped, blocks = SkippedRows(), decoding.line_blocks(file, encoding, 0)
        every = (line for block in blocks for line in block.content.decode().removesuffix("\n").split("\n"))
        samples, sound = reader.samples(every, skipped), 0
        while part := list(islice(samples, 1 << 15)):
            sound += len(part)
            yield reader.columns(part)
        skipped.require_few(file, sound)
        skipped.report(file, reporter)

    first = reader.columns(list(reader.samples(lines[:_LINES], SkippedRows())))
    header += ["time" if name == _ARRIVAL else name for name in stamps]
    return array_layout(file, header, first, Source(read, notes=[ARRIVAL_NOTE] * (_ARRIVAL in stamps)))


def _recurring_names(counts: Counter[str], lines: list[_Sample]) -> list[str]:
    """The names of a sample's values. There are none unless they fill the file, which a program's variables do not."""
    most = max((count for name, count in counts.items() if name not in _STAMPS), default=0)
    names = [name for name, count in counts.items() if count > most / 10 and name not in _STAMPS]
    known = set(names)
    fill = sum(not known.isdisjoint(fields) for fields in lines) > len(lines) / 3
    are_named = sum(bool(column_names.axis_in(name)) or not name[-1].isdigit() for name in names) >= 3
    return names if most >= _FEWEST_SAMPLES and fill and are_named else []


def _starts_sample(name: str) -> bool:
    axis = column_names.axis_in(name)
    return axis.axis == "x" if axis else column_names.time_in(name)[0]


class _Capture:
    """Gathers lines into samples. One starts at the name `start`, or where a name comes again."""

    def __init__(self, header: list[str], start: str, stamps: list[str]) -> None:
        self._names, self._start, self._known = header + stamps, start, {*header, *_STAMPS}

    def samples(self, lines: Iterable[str], skipped: SkippedRows) -> Iterator[_Sample]:
        """Each sample, and an empty one for each line without any between two."""
        sample: _Sample = {}
        blanks = 0
        for row, (fields, is_text) in enumerate(_parse(lines), 1):
            own = [name for name in fields if name in self._known and name not in _STAMPS]
            if not own:
                blanks += 1
                if is_text:
                    skipped.prose.add(row)
                continue
            if not self._known.issuperset(fields):
                skipped.damaged[row] = ": its names and numbers are not those of the other lines"
                fields = {own[0]: fields[own[0]] if len(own) > 1 else "nan"}  # which keeps the sample's place
            if sample and (self._start in fields or not sample.keys().isdisjoint(own)):
                yield from (sample, *[{}] * blanks)
                sample = {}
            sample, blanks = fields | sample, 0
        if sample:
            yield sample

    def columns(self, samples: Sequence[_Sample]) -> list[Cells]:
        columns: list[Cells] = []
        for name in self._names:
            cells = [sample.get(name, "nan") for sample in samples]
            try:
                columns.append(np.array(cells, np.float64))
            except ValueError:
                columns.append(np.array([None if cell.lower() in ("nan", "ovf") else cell for cell in cells], object))
        return columns


def _parse(lines: Iterable[str]) -> Iterator[tuple[_Sample, bool]]:
    """Each line's values by name, and whether it has any text other than a heading."""
    heading = ""
    for line in lines:
        line = line.replace("\N{NO-BREAK SPACE}", " ").lstrip(' "')  # a spreadsheet may have quoted its cells
        stamp = _STAMP.match(line)
        parts = _NUMBER.split((line[stamp.end() :] if stamp else line).removesuffix("\x1b[0m")[:2000])
        names, texts, heading = _name_values(tuple(parts[::2]), heading)
        fields = dict(zip(names, parts[1::2], strict=True)) | dict(texts)
        if stamp and fields:
            fields |= {_ARRIVAL: stamp[1]} if stamp[1] else {_UPTIME: stamp[2]}
        yield fields, bool(names) or parts[0].strip()[-1:] not in ("", ":")


@lru_cache(1024)
def _name_values(gaps: tuple[str, ...], heading: str) -> tuple[list[str], list[tuple[str, str]], str]:
    """From the text around a line's numbers: their names, its values that are text, and the heading for a bare x."""
    if len(gaps) == 1:
        return [], [], gaps[0].strip(": \t") if gaps[0].strip().endswith(":") else heading
    names, units, texts = list[str](), list[str](), list[tuple[str, str]]()
    for at, gap in enumerate(gaps):
        if at and (found := _UNIT.match(gap)) and quantity_of(found[1]):
            units[-1], gap = found[1], gap[found.end() :]
        *before, gap = re.split(r"[,;|]", re.sub(r"(?i)[(\[]?\bx\W*y\W*z\b[)\]]?", "", gap))
        pairs = (
            re.fullmatch(r'\W*(\w+)"?\s*[:=]\s*"?([^"]*\w)\W*', own)
            for own in [*before, *[gap] * (at == len(gaps) - 1)]
        )
        texts += [(pair[1], pair[2]) for pair in pairs if pair]
        if at < len(gaps) - 1:
            name, heading = _name(gap, heading)
            name, unit = _without_unit(name)
            names.append(name or (names[-1] if names else ""))
            units.append(unit)
    return _with_axes(names, units), texts, heading


def _name(gap: str, heading: str) -> tuple[str, str]:
    """The name before a value. `Accel X` is also a heading, for the `Y` and `Z` after it."""
    pieces = [piece for own in re.split("[:=]", gap) if (piece := own.strip(" \t\"'{}>").rstrip("([ "))]
    name = " ".join(pieces[-2:] if pieces and re.fullmatch(r"(?i)[xyz]\d?", pieces[-1]) else pieces[-1:])
    if not re.search(r"[^\W\d_]", name):
        return "", heading
    if not (found := _LAST_AXIS.fullmatch(name := name.lstrip(")] \t"))):
        return name, heading
    heading = found[1].strip(" _-.") or heading
    return f"{heading} {found[2].lower()}".strip(), heading


def _without_unit(name: str) -> tuple[str, str]:
    found = _BRACKETED.search(name)
    return (" ".join(name.replace(found[0], " ").split()), found[1]) if found and quantity_of(found[1]) else (name, "")


def _with_axes(names: list[str], units: list[str]) -> list[str]:
    """Tell apart the values of one name, as axes if there are three. A unit holds for the two axes before it too."""
    spelled = []
    for name, group in groupby(names):
        count = len(list(group))
        ends = [""] if count == 1 and name else AXES if count == 3 and name else map(str, range(1, count + 1))
        spelled += [f"{name} {end}".strip() for end in ends]
    for at in range(2, len(spelled)):
        if "".join(name[-1].lower() for name in spelled[at - 2 : at + 1]) == "xyz":
            units[at - 2 : at + 1] = [unit or max(units[at - 2 : at + 1]) for unit in units[at - 2 : at + 1]]
    return [_with_unit(name, unit) for name, unit in zip(spelled, units, strict=True)]


def _with_unit(name: str, unit: str) -> str:
    if "/" in unit and quantity_of(unit) == "gyro":  # without such a unit, a rotation may be an angle
        name = re.sub(r"(?i)^rotation(?= [xyz]$)", "rotation rate", name)
    return f"{name} ({unit})" if unit else name
