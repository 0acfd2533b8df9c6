"""Keeps a command from writing over what it reads."""

from argparse import Namespace
from pathlib import Path

import imuforge

from . import reading_flags


def refuse_overwrite(output: Path, arguments: Namespace) -> None:
    """Raises if `output` is a folder, a recording, or any other file that the command reads."""
    from ..recordings.finding.recording_filter import is_recording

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
