"""What a command gives back, and the care that it takes over where it writes."""

from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import imuforge

from . import reading_flags


@dataclass(frozen=True)
class Outcome:
    """What `--json` prints, what is printed otherwise, and the check that failed, if one did."""

    result: dict[str, Any]
    text: str
    failure: str | None = None


def spare(output: Path, arguments: Namespace) -> None:
    """Refuse to write over a recording, or over any other file that the command reads."""
    from ..recordings.finding.discovery import is_recording

    if output.is_dir():
        raise imuforge.ImuforgeError(f"{output} is a folder; give the path of a file")
    if not output.is_file():
        return
    options = reading_flags.options(arguments)
    if is_recording(output):
        raise imuforge.ImuforgeError(f"{output} is a recording; give another path to write to")
    for what, path in (
        ("the model itself", getattr(arguments, "model_file", None)),
        ("the mapping", arguments.mapping),
        ("the table of intervals", options.intervals),
    ):
        if path and Path(path).resolve() == output.resolve():
            raise imuforge.ImuforgeError(f"{output} is {what}; give another path to write to")
