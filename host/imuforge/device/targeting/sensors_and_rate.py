"""Narrows the options of training to the sensors that a board has, and to a rate that they can give."""

from collections.abc import Sequence
from dataclasses import replace

from imuforge_codegen.errors import ImuforgeError

from ...hardware.description import Board
from ...learning.data.inputs import lowest_rate
from ...learning.options import TrainOptions
from ...learning.placement.rules import positions
from ...recordings.counts import with_default_scale
from ...recordings.recording import Sensor
from ...recordings.spool import AnyRecording, has_any_sensor
from ...reporter import Reporter, counted, some
from ..frames import FrameFormat
from ..sensors.plan import plan_parts
from ..sensors.shortfalls import bus_limit_hz, why_replay_only


def why_not(sensors: Sequence[Sensor], board: Board) -> str | None:
    """The first reason why the board cannot measure all of these at once, if there is one."""
    return why_replay_only(_frames(sensors), board)


def board_sensors(sensors: Sequence[Sensor], named: Sequence[str], board: Board, reporter: Reporter) -> list[Sensor]:
    """Those that the board could measure, each by itself. It must have all that are `named` singly, as in `RL.gyro`."""
    lacking = {sensor: cause for sensor in sensors if (cause := why_not([sensor], board))}
    kept = [sensor for sensor in sensors if sensor not in lacking]
    for sensor, cause in lacking.items():
        if sensor.name in named or not kept or (sensor.position in named and sensor.position not in positions(kept)):
            other = "give recordings with gravity in them" if sensor.kind == "linacc" else "choose another --board"
            raise ImuforgeError(f"{cause}; {other}, or train on other --sensors")
    if lacking:
        reporter.warn(f"left out {some(sensor.name for sensor in lacking)}, which {board.name} cannot measure")
    return kept


def require_together(sensors: Sequence[Sensor], board: Board) -> None:
    """Refuse more positions than the board has IMUs for. Where to wear them is the user's choice."""
    if cause := why_not(sensors, board):
        places = positions(sensors)
        if len(places) > len(board.imu):
            cause = f"{board.name} has {counted(len(board.imu), 'IMU')}, too few for {some(places, 9)}"
        raise ImuforgeError(
            f"{cause}; say where it is worn, as in --sensors {','.join(places[: len(board.imu)])}, "
            "or have `imuforge select` choose with the same --board"
        )


def at_board_rate(
    options: TrainOptions,
    recordings: Sequence[AnyRecording],
    sensors: Sequence[Sensor],
    board: Board,
    reporter: Reporter,
    other_rates_hz: Sequence[float] = (),
) -> TrainOptions:
    """The options with these sensors, and a lower rate if the recordings' own is more than the board can give."""
    options = replace(options, sensors=[sensor.name for sensor in sensors])
    most_hz, slowest = _highest_rate(sensors, board)
    if (asked_hz := max([options.rate_hz or 0, *other_rates_hz])) > most_hz:
        raise ImuforgeError(
            f"{board.name} cannot sample at {asked_hz:g} Hz, as {slowest} gives only {most_hz:g}; "
            "ask for a lower rate, or for fewer --sensors"
        )
    recorded_hz = lowest_rate([each for each in recordings if has_any_sensor(each, sensors)], options.window_s)
    if options.rate_hz or recorded_hz <= most_hz:
        return options
    reporter.warn(f"took {most_hz:g} Hz and not the recordings' {recorded_hz:g}, as {slowest} gives no more")
    return replace(options, rate_hz=most_hz)


def _highest_rate(sensors: Sequence[Sensor], board: Board) -> tuple[float, str]:
    """The fastest that every revision of the board samples as many of these as it can at once, and what sets that."""
    worn: list[Sensor] = []
    for sensor in sensors:
        worn += [] if why_not([*worn, sensor], board) else [sensor]
    plans = plan_parts(_frames(worn), board)
    limits = [
        (plan.description.rates[-1].hz, f"the {plan.part.part} for {some(each.sensor.name for each in plan.outputs)}")
        for plan in plans
    ]
    return min([*limits, (bus_limit_hz(plans), "the I2C bus")])


def _frames(sensors: Sequence[Sensor]) -> FrameFormat:
    return FrameFormat(tuple(map(with_default_scale, sensors)), rate_millihz=1)
