"""Writes a board's whole Arduino project into a folder, where its user may have changed an earlier one."""

import re
from pathlib import Path

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ..device.building.arduino import project_files, source_names
from ..device.building.arduino_cores import arduino_of, under_arduino
from ..device.frames import FrameFormat
from ..device.sensors.drivers import sensor_warnings
from ..device.sensors.shortfalls import why_replay_only
from ..files import PathLike
from ..hardware.boards import load_board
from ..reporter import Reporter


def project_update(model: Model, board: PathLike, folder: Path, name: str, reporter: Reporter) -> dict[str, str]:
    """The files to write, by path: all of `src`, and those of the user's own that the folder lacks."""
    target, frames = under_arduino(load_board(board)), FrameFormat.of(model)
    files = project_files(model, target, name)
    kept = [path for path in files if not path.startswith(f"{name}/src/") and (folder / path).is_file()]
    arduino = arduino_of(target)
    marks = {f"{name}/sketch.yaml": [":".join(arduino.fqbn.split(":")[:3])]}
    marks["platformio.ini"] = [arduino.platformio.board, name] if arduino.platformio else []
    for path in kept:
        if not all(re.search(rf"\b{re.escape(mark)}\b", _text(folder / path)) for mark in marks.get(path, [])):
            raise ImuforgeError(f"{folder / path} is for another board or sketch; delete it, or give another folder")

    if why := why_replay_only(frames, target):
        reporter.warn(f"{why}, so this firmware is for replay only")
    for warning in sensor_warnings(frames, target):
        reporter.warn(warning)
    if kept:
        reporter.tell(f"Kept your {', '.join(kept)}")
    return {path: text for path, text in files.items() if path not in kept}


def remove_stale_sources(folder: Path, name: str, written: list[Path]) -> None:
    """Remove what only an earlier model needed, since Arduino compiles every file that it finds."""
    for path in {folder / name / "src" / file for file in source_names(name)} - set(written):
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise ImuforgeError(f"cannot remove {path} ({error.strerror}); delete it, as it would not build") from None


def _text(path: Path) -> str:
    try:
        return path.read_text("utf-8", "replace")
    except OSError as error:
        raise ImuforgeError(f"cannot read {path} ({error.strerror}); give another folder") from None
