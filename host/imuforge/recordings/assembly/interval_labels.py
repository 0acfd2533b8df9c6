"""Labels by time or by sample number, from a table of start, end and label."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, product
from pathlib import Path, PurePosixPath

import numpy as np

from imuforge_codegen.errors import ImuforgeError

from ...reporter import Collector, Reporter
from .. import limits
from ..file import File
from ..options import ReadOptions
from ..recording import Floats
from ..tables import column_names
from ..tables.delimited import Block, read_blocks
from ..tables.layout import Layout, candidate_layouts, split
from ..tables.numerals import is_number
from ..timing.joining import span_s
from ..timing.time_column import Calendar, epoch_unit, is_stamp
from ..timing.track import Chunk, NameIndex, Track
from ..units import SECONDS, factor_of

_BOUNDS = (("start", "begin", "from", "onset"), ("end", "stop", "to", "offset"))
_SAMPLE_BOUNDS = (("first",), ("last",))
"""Sample numbers from 1, both of which are within the interval."""
_SAMPLES = ("sample", "samples", "index", "idx", "row", "rows", "frame", "frames")
_TAKES = ("take", "trial", "experiment", "session", "run")
_FILES = ("file", "filename", "recording", "source")
_DAY_S = 86400


@dataclass(frozen=True)
class Interval:
    """A label from `start_s` up to but not including `end_s`. An empty subject, file or take stands for any."""

    start_s: float
    end_s: float
    label: str
    subject: str = ""
    file: str = ""
    take: str = ""


@dataclass(frozen=True)
class Intervals:
    """A table of labelled intervals. Its times may be `in_samples` from a file's first, or `by_clock`, with no date.

    `short` is one of them, such as 1:30, that counts hours and minutes only if it is a time of day.
    """

    shown: str
    rows: Sequence[Interval]
    in_samples: bool = False
    by_clock: bool = False
    short: str | None = None

    def label(
        self,
        chunks: Iterable[Chunk],
        tracks: list[Track],
        subject: str | None,
        take: str | None,
        labels: NameIndex,
        reporter: Reporter,
    ) -> Iterator[Chunk]:
        """Tag each sample with the label of the interval that it falls in."""
        file = tracks[0].file
        own = self._of([track.file for track in tracks], subject, take)
        starts, ends = np.array([row.start_s for row in own]), np.array([row.end_s for row in own])
        spans = np.array([span_s(track) for track in tracks])
        first_s, last_s = spans[:, 0].min(), spans[:, 1].max()
        origins = [first_s] if self.in_samples else [0.0]
        if epoch_unit(first_s) == "s" and not self.in_samples:
            origins += [first_s // _DAY_S * _DAY_S] * self.by_clock + [first_s]
        origin = next((at for at in origins if ((starts + at <= last_s) & (ends + at > first_s)).any()), origins[0])
        if self.short and own and first_s - origin < 60:
            raise ImuforgeError(
                f"{self.shown}: {self.short} could be hours and minutes, or minutes and seconds; "
                "write its times in full, as in 0:01:30, or in seconds"
            )
        indices = np.append(labels.indices(file, (row.label for row in own)), np.int16(0))
        ends, labelled = np.append(ends, -np.inf), False
        for chunk in chunks:
            time_s = chunk.time_s - origin + 0.01 / chunk.rate_hz  # a sample on a boundary belongs to what starts there
            time_s = np.rint(time_s * chunk.rate_hz) if self.in_samples else time_s
            at = np.searchsorted(starts, time_s, side="right") - 1
            of_sample = indices[np.where(time_s < ends[at], at, -1)]
            labelled |= bool(of_sample.any())
            yield replace(chunk, tags=chunk.tags | {"label": of_sample})
        if not labelled:
            span = f"{len(tracks[0].time_s):,} samples" if self.in_samples else f"{first_s:.3f} to {last_s:.3f} s"
            reporter.warn(
                f"{file.name}: no interval of {self.shown} falls within its {span}, "
                "so it has no label; check the table's files, subjects and units"
            )
        elif own[-1].end_s > 10 * last_s and not (self.in_samples or self.by_clock or epoch_unit(own[0].start_s)):
            reporter.warn(
                f"{file.name}: it is far shorter than the intervals; if they are in ms, write start (ms), end (ms), "
                "and if they are sample numbers, first, last"
            )

    @cached_property
    def _by_owner(self) -> dict[tuple[str, str, str], list[Interval]]:
        found: dict[tuple[str, str, str], list[Interval]] = {}
        for row in self.rows:
            found.setdefault((row.subject, row.file, row.take), []).append(row)
        return found

    def _of(self, files: list[File], subject: str | None, take: str | None) -> list[Interval]:
        paths = [path for file in files for path in (PurePosixPath(file.shown), *PurePosixPath(file.shown).parents)]
        names = {"/".join(path.parts[at:]) for path in paths for at in range(len(path.parts))}
        names |= {"", *(file.path.stem for file in files)}
        words = {word for file in files for word in (file.path.stem, *re.split(r"[\W_]", file.path.stem))}
        owners = product(_spellings(subject or ""), names, _spellings(take) if take else {"", *words})
        own = [row for owner in owners for row in self._by_owner.get(owner, ())]
        if not take and len(takes := sorted({row.take for row in own} - {""})) > 1:
            raise ImuforgeError(
                f"{self.shown}: {files[0].name} could be take {takes[0]} or {takes[1]}; give --names with {{take}}"
            )
        merged: list[Interval] = []
        for row in sorted(own, key=lambda row: (row.start_s, row.label)):
            if not merged or row.start_s >= merged[-1].end_s:
                merged.append(row)
            elif row.label == merged[-1].label:
                merged[-1] = replace(merged[-1], end_s=max(row.end_s, merged[-1].end_s))
            else:
                place = f"sample {row.start_s + 1:.0f}" if self.in_samples else f"{row.start_s:g} s"
                raise ImuforgeError(
                    f"{self.shown}: {merged[-1].label} and {row.label} overlap at {place} "
                    f"in {files[0].name}; part them, or add a column that names the file or subject of each"
                )
        return merged


def _spellings(name: str) -> set[str]:
    """Each way in which a table may give a name: not at all, in full, or by the number that it ends in."""
    return {"", name, *re.findall(r"^\D*(\d+)$", name), *re.findall(r"^\D*0*(\d+)$", name)}


def read_intervals(path: Path, options: ReadOptions) -> Intervals:
    """Read the table that `--intervals` names."""
    file = File(path, str(path), path.name, options)
    if path.stat().st_size > limits.WHOLE_FILE_BYTES:
        raise ImuforgeError(
            f"{file} is over {limits.WHOLE_FILE_BYTES >> 20} MiB; give --intervals a table of intervals"
        )
    layouts = list(candidate_layouts(file))
    for layout in _as_given(layouts, options.interval_columns) if options.interval_columns else layouts:
        from_one = [_bound(layout, names) for names in _SAMPLE_BOUNDS]
        bounds = from_one if all(from_one) else [_bound(layout, names) for names in _BOUNDS]
        keys = list(map(column_names.key, layout.header))
        named = [
            next((keys.index(name) for name in names if name in keys), None)
            for names in (column_names.LABELS, column_names.SUBJECTS, _FILES, _TAKES)
        ]
        if bounds[0] and bounds[1] and named[0] is not None:
            return _read(layout, dict([bounds[0], bounds[1]]), named, all(from_one))
    raise ImuforgeError(
        f"{file} is no table of intervals; give it the columns start, end and label, or first and last for sample "
        "numbers, or say what each holds, as in --interval-columns take,subject,label,first,last"
    )


def _as_given(layouts: list[Layout], interval_columns: str) -> Iterator[Layout]:
    """The table under the names of `--interval-columns`, whether or not it has a header of its own."""
    names = [name.strip() for name in interval_columns.split(",")]
    bounds = [at for at, name in enumerate(names) if name.startswith((*chain(*_BOUNDS, *_SAMPLE_BOUNDS),))]
    for layout, delimiter in product(layouts[:1], ",;\t| "):
        for skip, line in enumerate(layout.lines[: limits.TITLE_LINES]):
            cells = split(line, delimiter)
            if len(cells) == len(names) and all(is_number(cells[at]) or is_stamp(cells[at]) for at in bounds):
                yield replace(layout, skip=skip, delimiter=delimiter, header=names)
                break


def _bound(layout: Layout, names: tuple[str, ...]) -> tuple[int, str | None] | None:
    """A column such as `start`, `start_time` or `start (ms)`, and its unit."""
    for at, cell in enumerate(layout.header):
        name, unit = column_names.name_and_unit(cell)
        words = column_names.words(name).replace("timestamp", " ").replace("time", " ").split()
        if words and words[0] in names and len(words) <= 2:
            return at, unit or "".join(words[1:]) or None
    return None


def _read(layout: Layout, units: dict[int, str | None], named: list[int | None], from_one: bool) -> Intervals:
    in_samples = (from_one and not any(factor_of(unit or "", SECONDS) for unit in units.values())) or all(
        unit in _SAMPLES for unit in units.values()
    )
    first_row = next((split(line, layout.delimiter) for line in layout.lines[layout.skip :] if line.strip(",;\t ")), [])
    dated = any(map(is_stamp, first_row[min(units) :][:1]))
    names, calendar = [column for column in named if column is not None], Calendar(layout.file, None, may_guess=False)
    rows, short = [], None
    for block in read_blocks(layout, Collector(), [] if dated else list(units), names, list(units) if dated else []):
        stamps = (cell.decode(errors="replace").strip() for cells in block.texts.values() for cell in cells.tolist())
        short = short or next((stamp for stamp in stamps if re.fullmatch(r"\d+:\d\d", stamp)), None)
        starts, ends = (
            calendar.seconds(block.texts[at], block.first_row)
            if dated
            else _seconds(layout, block, at, "s" if in_samples else unit)
            for at, unit in units.items()
        )
        starts = starts - (in_samples and from_one and not dated)
        for at, (start_s, end_s) in enumerate(zip(starts.tolist(), ends.tolist(), strict=True)):
            label, subject, file, take = ("" if c is None else block.names[c][1][block.names[c][0][at]] for c in named)
            if start_s < end_s:
                rows.append(Interval(start_s, end_s, label, subject, file.replace("\\", "/"), take))
            elif label or not np.isnan(start_s):
                raise ImuforgeError(f"{layout.file}, row {block.first_row + at}: give a start, and an end after it")
    return Intervals(str(layout.file), rows, in_samples and not dated, by_clock=bool(calendar.moduli), short=short)


def _seconds(layout: Layout, block: Block, column: int, unit: str | None) -> Floats:
    values = block.numbers[column]
    unit = unit or epoch_unit(float(np.nanmax(values, initial=0))) or "s"
    if not (factor := factor_of(unit, SECONDS)):
        raise ImuforgeError(f"{layout.file}: {unit!r} is no unit of time; use one of {', '.join(SECONDS)}")
    return values * factor
