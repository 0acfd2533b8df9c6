"""The Sensor Logger app: a file for each sensor, whose name alone says which, and `Metadata.csv`."""

import re
from dataclasses import replace
from pathlib import Path

from imuforge_codegen.inputs import AXES, SensorKind

from ..errors import MissingOptionsError, Question
from ..file import File
from ..recording import Sensor
from ..tables import column_names
from ..tables.columns import Channel, Columns, Table, Time, UnclearError
from ..tables.layout import Layout, candidate_layouts, split
from ..units import evident_unit
from . import generic
from .phyphox import POSITION

_SENSORS: dict[str, tuple[SensorKind, str]] = {
    "totalacceleration": ("acc", "m/s²"),
    "accelerometeruncalibrated": ("acc", "m/s²"),
    "accelerometer": ("linacc", "m/s²"),
    "gyroscope": ("gyro", "rad/s"),
    "magnetometer": ("mag", "µT"),
}
_TRUE = ("true", "1", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar", "prawda", "истина")
"""As a spreadsheet may save it."""
_OTHERS = re.compile("gravity|watch|wrist|headphone|(gyroscope|magnetometer|acceleration)uncalibrated")


def recognise(layout: Layout) -> Columns | None:
    keys = list(map(column_names.key, layout.header))
    if not {"secondselapsed", *AXES} <= set(keys):
        return None
    file = layout.file
    name = column_names.words(file.path.stem).replace(" ", "")
    beside = {path.stem.lower(): path for path in file.path.parent.glob("*.[cC][sS][vV]")}
    plus = None
    if name == "gravity" and beside.keys() & {"accelerometer", "totalacceleration", "accelerometeruncalibrated"} == {
        "accelerometer"
    }:
        plus, name = _table(file, beside["accelerometer"]), "totalacceleration"
    if _OTHERS.search(name) or (name == "accelerometeruncalibrated" and "totalacceleration" in beside):
        raise UnclearError(f"{file} is not one of a phone's calibrated sensors; to read it anyway, give --columns")
    if not (known := next((known for known in _SENSORS if known in name), None)):
        raise MissingOptionsError(str(file), [_which_sensor(layout, keys)])
    kind, unit = _SENSORS[known]
    metadata = _metadata(replace(file, path=beside["metadata"])) if "metadata" in beside else {}
    notes = []
    if kind in ("acc", "linacc"):
        if metadata.get("platform") == "ios" and metadata.get("standardisation") not in _TRUE:
            unit = "-g" if kind == "acc" and not plus else "-m/s²"
            if not any(quantity.endswith("acc") for quantity in file.options.units):
                notes = [
                    "Sensor Logger: reversed the acceleration of iOS, so that its signs are those of other devices"
                ]
        elif "platform" not in metadata and "totalacceleration" not in beside and not file.options.units:
            notes = [
                "Sensor Logger: with no Metadata.csv, took the signs of acceleration as they are; "
                "for an iPhone that was not set to standardise them, give --units acc=-m/s2"
            ]
    notes += [generic.SUM_NOTE] * bool(plus)
    channels = [Channel(keys.index(axis), Sensor(POSITION, kind), axis, unit) for axis in AXES]
    # A spreadsheet rounds away the nanoseconds of `time`, but leaves this column whole.
    time = Time(keys.index("secondselapsed"), "s", wraps=False)
    return generic.with_roles(layout, Columns("Sensor Logger", channels, time, notes=notes, plus=plus))


def _which_sensor(layout: Layout, keys: list[str]) -> Question:
    """The question for a renamed file. Its guess is by number, so that it also fits copies that lost their header."""
    columns = [keys.index(axis) for axis in AXES]
    has_gravity = bool(evident_unit(layout.numbers(columns), "acc"))
    axes = (f"{'acc' if has_gravity else 'linacc'}.{axis}={at + 1}" for axis, at in zip(AXES, columns, strict=True))
    return Question(
        "--columns",
        "which of Sensor Logger's sensors a renamed file holds",
        ",".join([f"time={keys.index('secondselapsed') + 1}", *axes]),
        "it holds gravity" if has_gravity else "it lacks gravity, like Accelerometer.csv, though it may be gyro",
    )


def _table(gravity: File, path: Path) -> Table:
    """The file of acceleration without gravity, which lies beside that of gravity."""
    file = replace(gravity, path=path, shown=str(Path(gravity.shown).with_name(path.name)))
    for layout in candidate_layouts(file):
        if columns := recognise(layout):
            return Table(file, columns, replace(layout, lines=[]))
    raise UnclearError(f"{gravity} holds only gravity, and {path.name} is not Sensor Logger's; export both again")


def _metadata(file: File) -> dict[str, str]:
    for layout in candidate_layouts(file):
        if "platform" in (keys := list(map(column_names.key, layout.header))):
            row = next((line for line in layout.lines[layout.skip :] if line.strip(",;\t ")), "")
            return {key: cell for key, cell in zip(keys, split(row.lower(), layout.delimiter), strict=False) if cell}
    return {}
