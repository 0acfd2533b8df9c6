"""`imuforge inspect`: shows what was read, and what is wrong with it."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import asdict
from itertools import product
from typing import TYPE_CHECKING

import imuforge

from ...reporter import Reporter
from .. import flags, reading_flags
from ..layout import Row, sensor_list, table
from ..outcome import Outcome
from ..terminal import one_line

if TYPE_CHECKING:
    from ...recordings.checks.inspection import Inspection

_WIDEST_SENSORS = 40


def add_flags(command: ArgumentParser) -> None:
    flags.add_data(command, can_save=True)


def run(arguments: Namespace, reporter: Reporter) -> Outcome:
    with reading_flags.saving_options(arguments, reporter) as options:
        inspection = imuforge.inspect(imuforge.DataPath(arguments.data, options), reporter=reporter)
    if not arguments.json:  # for thousands of recordings, the copy below takes a while
        return Outcome({}, screen(inspection))
    result = asdict(inspection)
    for recording, seldom_known in product(result["recordings"], ("heart_rate_bpm", "assignment")):
        if recording[seldom_known] is None:
            del recording[seldom_known]
    return Outcome(result, screen(inspection))


def screen(found: Inspection) -> str:
    sensors = list(dict.fromkeys(sensor.name for recording in found.recordings for sensor in recording.sensors))
    rows: list[Row] = [("Subject", "Label", "Recordings", "Seconds", "Rate, Hz", "Gaps", "Sensors")]
    for group in found.groups:
        rates = " to ".join(dict.fromkeys(f"{rate:.4g}" for rate in group.rates_hz))
        figures = (str(group.recordings), f"{group.duration_s:.1f}", rates, str(group.gaps or "-"))
        rows.append((group.subject or "-", group.label or "-", *figures, _sensors(group.sensors, sensors)))
    heart_rate = ["heart rate"] if any(recording.heart_rate_bpm for recording in found.recordings) else []
    notes = [f"Sensors: {', '.join(sensors + heart_rate)}", *(f"warning: {warning}" for warning in found.warnings)]
    return "\n".join([table(rows), "", *map(one_line, notes)])


def _sensors(own: Sequence[str], every: Sequence[str]) -> str:
    """A group's sensors, or those that it lacks if its own are too many to list."""
    if len(sensor_list(own)) <= _WIDEST_SENSORS:
        return sensor_list(own)
    lacking = [sensor for sensor in every if sensor not in own]
    return min(sensor_list(own), f"all but {sensor_list(lacking)}", key=len) if lacking else f"all {len(every)}"
