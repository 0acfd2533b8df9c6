"""`imuforge calibrate`: measures the offsets of a board's sensors, and stores them on it."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import imuforge

from ...reporter import Reporter
from .. import device_flags, flags
from ..layout import Row, table
from ..outcome import Outcome

if TYPE_CHECKING:
    from ...device.calibration.calibrating import Calibration, SensorOffset

_DECIMALS = {"g": 3, "deg/s": 2, "uT": 1}


def add_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    meaning = "positions, kinds or single sensors (default: all that the firmware reads)"
    add("--sensors", metavar="acc,gyro", type=flags.names, default=[], help=meaning)
    add("--board", help=f"the file to check the axes against: {device_flags.BOARD} (default: as the device says)")
    flags.add_output(command, "FILE", "a copy of the calibration, for --restore", required=False)
    instead = command.add_mutually_exclusive_group().add_argument
    instead("--read", action="store_true", help="only read back what the device has")
    instead("--restore", metavar="FILE", type=Path, help="store a copy that was saved from this board")
    instead("--reset", action="store_true", help="make the device forget its calibration")
    add("--port", help=device_flags.PORT)
    device_flags.add_baud(command)
    device_flags.add_timeout(command)


def run(arguments: Namespace, reporter: Reporter) -> Outcome:
    _check_flags(arguments)
    device: dict[str, Any] = {"port": arguments.port, "baud": arguments.baud, "timeout_s": arguments.timeout}
    if arguments.read:
        done = imuforge.read_calibration(save_to=arguments.output, **device)
    elif arguments.reset or arguments.restore:
        done = imuforge.restore_calibration(arguments.restore, **device)
    else:
        done = imuforge.calibrate(
            board=arguments.board, sensors=arguments.sensors, save_to=arguments.output, reporter=reporter, **device
        )
    return Outcome(asdict(done) | {"file": arguments.output}, screen(done, arguments.output))


def _check_flags(arguments: Namespace) -> None:
    """Refuses flags that conflict, and an output that would replace a file of another kind."""
    if instead := next((f"--{name}" for name in ("read", "restore", "reset") if getattr(arguments, name)), None):
        unused = {"--sensors": arguments.sensors, "--board": arguments.board}
        unused["-o"] = None if arguments.read else arguments.output
        if given := [flag for flag, value in unused.items() if value]:
            raise imuforge.ImuforgeError(f"{instead} takes no {given[0]}; leave it out")
    if arguments.output and (arguments.output.is_file() or arguments.output.is_dir()):
        from ...device.calibration.record import load_record

        try:
            load_record(arguments.output)
        except imuforge.ImuforgeError:
            raise imuforge.ImuforgeError(
                f"{arguments.output} exists, and is not a calibration; give another path to write to"
            ) from None


def screen(done: Calibration, output: Path | None) -> str:
    measured = any(sensor.measured for sensor in done.sensors)
    offsets: list[Row] = [("Offset of", "x", "y", "z", "", "Axes" if measured else ""), *map(_row, done.sensors)]
    notes: list[Row] = [("Field", _field(sensor)) for sensor in done.sensors if sensor.field_ut]
    notes += [("Stored", f"on {done.board}, which takes these off its samples from now on")] if measured else []
    notes += [("Wrote", str(output))] if output else []
    return "\n\n".join(table(rows) for rows in (offsets, notes) if rows)


def _row(sensor: SensorOffset) -> Row:
    if sensor.offset is None:
        return sensor.name, "-", "-", "-", "not calibrated", ""
    axes = "as the board's file says" if sensor.name.endswith(".acc") else "in line with the accelerometer's"
    values = (f"{value:+z.{_DECIMALS[sensor.unit]}f}" for value in sensor.offset)
    return sensor.name, *values, sensor.unit, axes if sensor.axes_checked else "not checked" if sensor.measured else ""


def _field(sensor: SensorOffset) -> str:
    if sensor.dip_deg is None or abs(sensor.dip_deg) < 10:
        return f"{sensor.field_ut:.0f} uT"
    way, side, other = ("down", "north", "south") if sensor.dip_deg > 0 else ("up", "south", "north")
    return (
        f"{sensor.field_ut:.0f} uT, pointing {abs(sensor.dip_deg):.0f} degrees {way}, as it does {side} of the "
        f"magnetic equator; if you are {other} of it, reverse all three axes of {sensor.name}"
    )
