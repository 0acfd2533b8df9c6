"""Tables and command lines, as text for a terminal."""

import os
import shlex
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from shutil import which

from ..learning.bouts import ActivityTime
from .terminal import one_line

Row = Sequence[str]


def columns(rows: Sequence[Row]) -> str:
    cells = [[one_line(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def time_per_activity(times: Sequence[ActivityTime]) -> str:
    rows = [(t.label, f"{t.bouts:5,}", _clock(t.total_s), _clock(t.longest_s), f"{t.share:6.1%}") for t in times]
    return columns([("Activity", "Bouts", "Total", "Longest", " Share"), *rows])


def _clock(seconds: float) -> str:
    minutes, tenths = divmod(round(10 * seconds), 600)
    return f"{minutes // 60}:{minutes % 60:02}:{tenths / 10:04.1f}"


def next_command(*arguments: str | Path) -> str:
    """A command that works as printed: with the program's path if the shell would not find it by name."""
    program = Path(sys.argv[0])
    if program.stem != "imuforge":
        start = [sys.executable, "-m", "imuforge"]
    else:
        start = ["imuforge" if Path(which("imuforge") or "") == program else sys.argv[0]]
    return one_line(f"Next: {quoted([*start, *map(str, arguments)])}")


def path_word(path: Path) -> str:
    return f"./{path}" if str(path).startswith("-") else str(path)


def flag_words(flag: str, value: object) -> list[str]:
    text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
    return [f"{flag}={text}"] if text.startswith("-") else [flag, text]


def worn(sensors: Sequence[str]) -> str:
    """`RL.acc+mag LA.acc`."""
    kinds: dict[str, list[str]] = {}
    for position, _, kind in (sensor.partition(".") for sensor in sensors):
        kinds.setdefault(position, []).append(kind)
    return " ".join(f"{position}.{'+'.join(own)}" for position, own in kinds.items())


def quoted(words: Sequence[str]) -> str:
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
