"""The guided run for one IMU: its sides, then its turning about, and the checks of its axes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

from imuforge_codegen.inputs import SensorKind

from ...recordings.recording import Floats
from ...reporter import Reporter
from ..sensors.identity import axis_names, axis_numbers
from .axes import ALIGNED, Axes, compose, gyroscope_axes, magnetometer_axes
from .client import FittedSensor
from .hard_iron import gather_sphere
from .readings import Feed, PoorRunError, Readings
from .sides import accelerometer_offsets, gather_sides, gyroscope_bias, lie_still, signed

AxisName = TypeVar("AxisName", bound=str)

_BY_AXIS = {3: "its +z axis", 2: "its +y axis", 1: "its +x axis"}
_THEN_FLASH = "and flash again"


@dataclass
class Measured:
    """One IMU's offsets in its units and the board's axes, and the sensors whose axes were seen to be right."""

    offsets: dict[SensorKind, Floats] = field(default_factory=dict)
    checked: set[SensorKind] = field(default_factory=set)
    field_ut: float | None = None
    dip_deg: float | None = None

    def without_offsets(self, readings: Readings) -> Readings:
        return replace(readings, axes={kind: rows - self.offsets.get(kind, 0) for kind, rows in readings.axes.items()})


def measure(
    feed: Feed,
    fitted: Mapping[SensorKind, FittedSensor],
    kinds: Collection[SensorKind],
    landmarks: Mapping[AxisName, str] | None,
    reporter: Reporter,
) -> Measured:
    """Prompt for what these `kinds` of sensor need. Raises `PoorRunError` at the first fault."""
    found = Measured()
    if "acc" in kinds:
        asked = _by_number(landmarks)
        sides, seen = gather_sides(feed, asked, reporter)
        _require_as_described(seen, asked, fitted["acc"])
        found.offsets["acc"] = accelerometer_offsets(sides)
        found.checked |= {"acc"} if len(seen) == 3 else set()
    elif "gyro" in kinds:
        sides = [lie_still(feed, reporter)]
    if "gyro" in kinds:
        found.offsets["gyro"] = gyroscope_bias(sides)
    if "mag" in kinds:
        sphere, start_s = gather_sphere(feed, reporter)
        found.offsets["mag"], found.field_ut = sphere.centre, sphere.radius
        if "acc" in fitted:
            axes, dip_deg = magnetometer_axes(found.without_offsets(feed.readings().since(start_s)))
            if _is_aligned(axes, fitted["mag"]):
                found.checked.add("mag")
                found.dip_deg = dip_deg
    if "gyro" in kinds and "acc" in fitted:
        axes = gyroscope_axes(found.without_offsets(feed.readings()))
        found.checked |= {"gyro"} if _is_aligned(axes, fitted["gyro"]) else set()
    return found


def _by_number(landmarks: Mapping[AxisName, str] | None) -> dict[int, str]:
    """One landmark for each axis that has any, z first, since a board lies best on its face."""
    if landmarks is None:
        return _BY_AXIS
    numbered = {abs(axis): (axis, mark) for name, mark in landmarks.items() for axis in axis_numbers(name)}
    return dict(numbered[axis] for axis in sorted(numbered, reverse=True))


def _require_as_described(seen: Mapping[int, int], asked: Mapping[int, str], sensor: FittedSensor) -> None:
    wrong = [axis for axis, up in seen.items() if up != axis]
    if not wrong:
        return
    cause = f"the side asked for ({asked[wrong[0]]}) reads as {signed(seen[wrong[0]])}, not {signed(wrong[0])}"
    if len(seen) < 3:
        raise PoorRunError.of(cause, f"if it lay as asked, mend the `axes` of the {sensor.id} in the board's file")
    axes = tuple(seen[axis] if axis in seen else -seen[-axis] for axis in ALIGNED)
    raise PoorRunError.of(cause, f"if it lay as asked, {_mend(axes, sensor)}")


def _is_aligned(axes: Axes | None, sensor: FittedSensor) -> bool:
    """False if the motion did not show. A sensor that is seen to be out of line is refused."""
    if axes == (-1, -2, -3):
        raise PoorRunError.of(
            f'the gyroscope turns against the accelerometer, as the axes "{axis_names(sensor.axes)}" mirror the part',
            f"reverse one of them in the board's file, {_THEN_FLASH}",
        )
    if axes and axes != ALIGNED:
        raise PoorRunError.of(f"the axes of the {sensor.id} are not the accelerometer's", _mend(axes, sensor))
    return bool(axes)


def _mend(axes: Axes, sensor: FittedSensor) -> str:
    right, wrong = axis_names(compose(axes, sensor.axes)), axis_names(sensor.axes)
    return f'have the board\'s file give the {sensor.id} the axes "{right}" in place of "{wrong}", {_THEN_FLASH}'
