"""What the commands that concern recordings print for people."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..reporter import counted
from .layout import Row, columns, next_command, path_word, worn
from .terminal import one_line

if TYPE_CHECKING:
    from ..recordings.checks.inspection import Inspection
    from ..recordings.fetching import Fetched
    from ..recordings.importing import Imported

_WIDEST_SENSORS = 40


def inspection(found: Inspection) -> str:
    sensors = list(dict.fromkeys(sensor.name for recording in found.recordings for sensor in recording.sensors))
    rows: list[Row] = [("Subject", "Label", "Recordings", "Seconds", "Rate, Hz", "Gaps", "Sensors")]
    for group in found.groups:
        rates = " to ".join(dict.fromkeys(f"{rate:.4g}" for rate in group.rates_hz))
        figures = (str(group.recordings), f"{group.duration_s:.1f}", rates, str(group.gaps or "-"))
        rows.append((group.subject or "-", group.label or "-", *figures, _sensors(group.sensors, sensors)))
    heart_rate = ["heart rate"] if any(recording.heart_rate_bpm for recording in found.recordings) else []
    notes = [f"Sensors: {', '.join(sensors + heart_rate)}", *(f"warning: {warning}" for warning in found.warnings)]
    return "\n".join([columns(rows), "", *map(one_line, notes)])


def _sensors(own: Sequence[str], every: Sequence[str]) -> str:
    if len(worn(own)) <= _WIDEST_SENSORS:
        return worn(own)
    lacking = [sensor for sensor in every if sensor not in own]
    return min(worn(own), f"all but {worn(lacking)}", key=len) if lacking else f"all {len(every)}"


def imported(done: Imported) -> str:
    rows = [
        ("Added", counted(done.added, "recording")),
        *([("Updated", f"{done.updated:,}, with a subject, label or assignment")] if done.updated else []),
        *([("There already", f"{done.known:,}")] if done.known else []),
        ("Store", f"{done.store}, with {counted(done.total, 'recording')}"),
    ]
    return f"{columns(rows)}\n\n{next_command('inspect', path_word(done.store))}"


def fetched(done: Fetched) -> str:
    rows = [
        ("Fetched" if done.downloaded else "There already", f"{done.path}, {counted(done.files, 'file')}, checked"),
        ("Credit", done.credit),
    ]
    return f"{columns(rows)}\n\n{next_command('inspect', path_word(done.path))}"
