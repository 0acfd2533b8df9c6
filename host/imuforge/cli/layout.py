"""Tables and command lines, as text for a terminal."""

import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from shutil import which

from .terminal import one_line

Row = Sequence[str]


def table(rows: Sequence[Row]) -> str:
    """Rows as lines, with their columns aligned."""
    cells = [[one_line(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def next_command(*arguments: str | Path) -> str:
    return f"Next: {command_line(*arguments)}"


def command_line(*arguments: str | Path) -> str:
    """A command to run. It gives the program's path if the shell would not find it by name, so it works as printed."""
    program = Path(sys.argv[0])
    if program.stem != "imuforge":
        start = [sys.executable, "-m", "imuforge"]
    else:
        start = ["imuforge" if Path(which("imuforge") or "") == program else sys.argv[0]]
    return one_line(quoted([*start, *map(str, arguments)]))


def path_word(path: Path) -> str:
    """A path as an argument that cannot be taken for a flag."""
    return f"./{path}" if str(path).startswith("-") else str(path)


def sensor_list(sensors: Sequence[str]) -> str:
    """Sensors grouped by position, as in `RL.acc+mag LA.acc`."""
    kinds: dict[str, list[str]] = {}
    for position, _, kind in (sensor.partition(".") for sensor in sensors):
        kinds.setdefault(position, []).append(kind)
    return " ".join(f"{position}.{'+'.join(own)}" for position, own in kinds.items())


def quoted(words: Sequence[str]) -> str:
    from subprocess import list2cmdline  # not at the top, where it would slow `--help`

    return list2cmdline(words) if os.name == "nt" else shlex.join(words)
