"""Settles the columns of tables that no format took, from their values and from the files beside them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from imuforge_codegen.inputs import AXES

from ...reporter import some
from ..assembly.unit_guesses import counts_per_g
from ..errors import Question
from ..file import File
from ..finding.format_recognition import recognise
from ..options import ReadOptions
from ..recording import Floats
from ..tables import column_names
from ..tables.columns import Table, UnclearError
from ..tables.layout import Layout, with_lines
from ..tables.numerals import is_number, parse_or_nan
from ..timing.time_column import is_stamp
from ..units import GRAVITY, TO_SI, evident_unit, magnitudes, median, steady_size
from .excerpts import spread

_SURVEYED_FILES = 24
_WIDEST_GUESS = 64
_OTHER_THAN_ACC = re.compile(r"gravity|orientation|uncalibrated|earthacc|highg", re.IGNORECASE)

Unclear = list[tuple[File, UnclearError]]


def settle_columns(unclear: Unclear, known: Sequence[Table], notes: set[str]) -> dict[File, Table]:
    """Those of the `unclear` files whose columns are plain after all, as tables."""
    headers = {tuple(table.layout.header): table for table in known} if unclear else {}
    settled: dict[File, Table] = {}
    for layouts in _by_header(unclear):
        if sibling := headers.get(tuple(layouts[0].header)):
            settled |= _like(sibling, layouts)
        elif len(layouts) > len(known) and (found := _bare_accelerometers(layouts)):  # else they are likelier strays
            settled |= found
            notes.add(
                f"{some((file.name for file in found), 3)}: took x, y and z as an accelerometer, since they hold a "
                "steady 1 g; if they are not, give --columns"
            )
    return settled


def _by_header(unclear: Unclear) -> list[list[Layout]]:
    """The layouts of each logger's files, those with the most files first."""
    groups: dict[tuple[str, ...], list[Layout]] = {}
    for file, error in unclear:
        if error.layout and not _OTHER_THAN_ACC.search(file.path.stem):
            groups.setdefault(tuple(error.layout.header), []).append(error.layout)
    return sorted(groups.values(), key=len, reverse=True)


def _like(sibling: Table, layouts: list[Layout]) -> dict[File, Table]:
    """The files with no header that moved too much to show their gravity, where another of their logger showed it."""
    first = sibling.columns.channels[0]
    if sibling.columns.format != "headerless" or first.sensor.kind != "acc":
        return {}
    axes = range(first.column, first.column + 3)
    unit = evident_unit(with_lines(sibling.layout).numbers(axes), "acc")
    found = {}
    for layout in layouts if unit else ():
        file, values = layout.file, with_lines(layout).numbers(axes)
        is_alike = file.path.suffix == sibling.file.path.suffix and not column_names.sensor_in(file.path.stem)[0]
        is_timed = sibling.columns.time or file.options.rate_hz
        if is_alike and is_timed and len(values) and 0.5 < median(magnitudes(values)) * _in_g(unit) < 4:
            found[file] = replace(sibling, file=file, layout=replace(layout, lines=[]))
    return found


def _in_g(unit: str | None) -> float:
    return TO_SI["acc"][unit or "g"] / GRAVITY


def _bare_accelerometers(layouts: list[Layout]) -> dict[File, Table]:
    """The files as accelerometers, if their only axes are x, y and z, and these hold gravity in most."""
    axes = {at: axis for at, cell in enumerate(layouts[0].header) if (axis := column_names.axis_in(cell))}
    if sorted(axis.axis for axis in axes.values()) != list(AXES) or any(axis.kind for axis in axes.values()):
        return {}
    files = [own for each in _surveyed(layouts) if len(own := _complete(_values(each)[:, list(axes)]))]
    units = [evident_unit(own, "acc") for own in files]
    if 2 * max(map(units.count, TO_SI["acc"])) <= len(units) or not _point_one_way(files):
        return {}
    given = ReadOptions(columns={f"acc.{axis.axis}": str(at + 1) for at, axis in axes.items()})
    return {layout.file: table for layout in layouts if (table := _recognised(layout.file, given))}


def _recognised(file: File, given: ReadOptions) -> Table | None:
    try:
        return recognise(replace(file, options=given.over(file.options)))
    except UnclearError:
        return None


def columns_question(unclear: Unclear) -> Question | None:
    """What to ask of a folder in which no file was recognised. None if no columns look like an accelerometer's."""
    for layouts in _by_header(unclear)[:1]:
        surveyed = _surveyed(layouts)
        if layouts[0].file.options.columns or not surveyed or len(layouts[0].header) > _WIDEST_GUESS:
            return None
        if meanings := _guessed(surveyed):
            header = layouts[0].header
            if any(header):
                guess = ",".join(f"{meaning}={_spelling(header, at)}" for at, meaning in sorted(meanings.items()))
            else:
                guess = ",".join(meanings.get(at, "-") for at in range(len(header)))
            first = next(at for at, meaning in meanings.items() if meaning == "acc.x") + 1
            reason = f"columns {first} to {first + 2} hold a steady magnitude, like gravity"
            return Question("--columns", f"what the {len(header)} columns hold", guess, reason)
        axes = {axis.axis: at for at, cell in enumerate(layouts[0].header) if (axis := column_names.axis_in(cell))}
        if len(axes) == 3:
            is_fast = max(np.nanmax(np.abs(_values(each)[:, list(axes.values())]), initial=0) for each in surveyed) > 80
            kind, reason = ("gyro", "they pass 80") if is_fast else ("linacc", "they stay small")
            guess = ",".join(f"{kind}.{axis}={_spelling(layouts[0].header, axes[axis])}" for axis in AXES)
            return Question("--columns", "the sensor of x, y and z", guess, f"{reason} and show no gravity")
    return None


def _spelling(header: list[str], column: int) -> str:
    """A column's name, if `--columns` can take that, or else its number."""
    name = header[column]
    return name if re.fullmatch(r"[^\W\d][\w .]*", name) and header.count(name) == 1 else str(column + 1)


def _surveyed(layouts: list[Layout]) -> list[Layout]:
    return [whole for layout in spread(layouts, _SURVEYED_FILES) if (whole := with_lines(layout)).rows]


def _values(layout: Layout) -> Floats:
    """The first rows, with NaN for all that is not a number."""
    width = len(layout.header)
    return np.array([list(map(parse_or_nan, [*row, *[""] * width][:width])) for row in layout.rows])


def _complete(values: Floats) -> Floats:
    return values[(np.abs(values) < 1e30).all(axis=1)]


def _guessed(layouts: list[Layout]) -> dict[int, str]:
    """The likely meaning of some columns, by number."""
    files, meanings = list(map(_values, layouts)), dict[int, str]()
    clocks = [at for at in range(len(layouts[0].header)) if _is_clock(layouts[0], files, at)]
    triples = dict(_triples(files, clocks))
    holding = {at: _strays_from_gravity(own) for at, own in triples.items() if counts_per_g(own)}
    if not holding:
        return {}
    # Two axes of the accelerometer and a neighbour can pass too, so prefer three that start a run of such columns.
    acc = min(
        holding,
        key=lambda at: (not _starts_sensor(at, triples), not _point_one_way(triples[at]), holding[at] > 0.25, at),
    )
    meanings |= {acc + at: f"acc.{axis}" for at, axis in enumerate(AXES)}
    for gyro in (acc + 3, acc - 3):
        if gyro in triples and _swings(triples[gyro]):
            meanings |= {gyro + at: f"gyro.{axis}" for at, axis in enumerate(AXES)}
            break
    if not any(column_names.time_in(cell)[0] for cell in layouts[0].header):
        stamps = [at for at in clocks if not (np.diff(files[0][:, at]) == 1).all()]
        meanings |= dict.fromkeys(stamps[:1], "time")
    for at in range(len(layouts[0].header) * (not any(layouts[0].header))):
        names = {cell for layout in layouts for cell in layout.cells(at)}
        if at not in clocks and 1 < len(names) < 50 and not any(map(is_number, names)):
            return meanings | {at: "label"}
    return meanings


def _is_clock(layout: Layout, files: list[Floats], column: int) -> bool:
    steps = np.concatenate([np.diff(np.nan_to_num(values[:, column].clip(-1e30, 1e30))) for values in files])
    is_rising = (steps > 0).sum() > 0.5 * len(steps) and (steps < 0).sum() < 0.02 * len(steps)
    return bool(is_rising) or any(map(is_stamp, layout.cells(column)[:1]))


def _triples(files: list[Floats], clocks: list[int]) -> Iterator[tuple[int, list[Floats]]]:
    """Each three neighbouring columns of changing numbers, by the first's number, with their values in each file."""
    for at in range(files[0].shape[1] - 2):
        own = [axes for values in files if len(axes := _complete(values[:, at : at + 3])) > 1]
        if own and not {at, at + 1, at + 2} & set(clocks) and np.any([np.ptp(a, axis=0) for a in own], axis=0).all():
            yield at, own


def _starts_sensor(column: int, triples: dict[int, list[Floats]]) -> bool:
    before = next(count for count in range(column + 1) if column - count - 1 not in triples)
    return before % 3 == 0


def _point_one_way(files: list[Floats]) -> bool:
    """Whether most files' values keep to one side, as gravity does. Slow rotation does so only for a moment."""
    one_sided = [axes for axes in files if np.linalg.norm(axes.mean(axis=0)) > 0.6 * median(magnitudes(axes))]
    return 2 * len(one_sided) >= len(files)


def _strays_from_gravity(files: list[Floats]) -> float:
    """How far, as a logarithm, the files' steady size is from 1 g in the nearest usual unit, and from each other's."""
    sizes = np.log(np.maximum([steady_size(axes) for axes in files], 1e-30))
    usual = np.log([1, GRAVITY, 1000, *(1 << bits for bits in range(8, 15))])
    return float(np.median(np.abs(sizes - usual[np.abs(usual - np.median(sizes)).argmin()])))


def _swings(files: list[Floats]) -> bool:
    """Whether values go both ways, as rotation does and Earth's field seldom does."""
    axes = np.concatenate(files)
    return bool(((axes > 0).any(axis=0) & (axes < 0).any(axis=0)).sum() >= 2)
