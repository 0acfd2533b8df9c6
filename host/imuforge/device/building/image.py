"""Building firmware around a model, for any board."""

from dataclasses import dataclass
from pathlib import Path

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ...files import PathLike, write_files
from ...hardware.boards import load_board
from ...hardware.description import Board
from ...hardware.image_files import image_files
from ...reporter import DEFAULT_REPORTER, Reporter
from ..frames import FrameFormat
from ..sensors.drivers import limits, why_replay_only
from .bare_metal import compile_firmware, firmware_sources
from .recorder import recorder_frames


@dataclass(frozen=True)
class Firmware:
    """Firmware in memory. `model_hash` is what it will say in HELLO, which is 0 for the recorder."""

    board: Board
    files: dict[str, bytes]
    frames: FrameFormat
    model_hash: int
    flash: int
    ram: int
    replay_only: str | None


@dataclass(frozen=True)
class Image:
    """Firmware on disk. `flash` and `ram` count all of it, in bytes, the stack included.

    `elf` and `hex` are among `files`, where the board has them. `replay_only` says why the board's own sensors
    cannot feed the model, if they cannot.
    """

    board: str
    elf: Path | None
    hex: Path | None
    flash: int
    ram: int
    files: list[Path]
    replay_only: str | None


def build(
    model: Model | None,
    board: PathLike,
    folder: PathLike,
    *,
    rate_hz: float | None = None,
    reporter: Reporter = DEFAULT_REPORTER,
) -> Image:
    """Write a board's image, or its MicroPython files, into `folder`. `board` is a name or a TOML file.

    A model that the board cannot hold is refused. With None for a model, it builds the recorder, at `rate_hz`.
    """
    made = firmware_for(model, load_board(board), rate_hz, reporter)
    paths = {name: Path(folder, name) for name in made.files}
    write_files({paths[name]: content for name, content in made.files.items()})
    if made.replay_only:
        reporter.warn(f"{made.replay_only}, so this firmware is for replay only")
    elf, intel_hex = paths.get("firmware.elf"), paths.get("firmware.hex")
    return Image(made.board.name, elf, intel_hex, made.flash, made.ram, list(paths.values()), made.replay_only)


def firmware_for(model: Model | None, board: Board, rate_hz: float | None, reporter: Reporter) -> Firmware:
    """A model's firmware or else the recorder's, with a warning wherever the board's sensors fall short of it."""
    if model and rate_hz is not None:
        raise ImuforgeError("a model keeps the rate that it was trained at; give --rate only with --recorder")
    made = make_firmware(model or recorder_frames(board, rate_hz), board)
    for limit in [] if made.replay_only else limits(made.frames, board):
        reporter.warn(limit)
    if board.ram and made.ram > board.ram.size:  # a bare-metal image would have been refused
        reporter.warn(
            f"by estimate this needs {made.ram:,} bytes of heap, and {board.name} is sure to have only "
            f"{board.ram.size:,}; if it runs out, train with --flash and --ram"
        )
    return made


def make_firmware(task: Model | FrameFormat, board: Board) -> Firmware:
    """A model's firmware or, given only a frame, the recorder's."""
    if board.runtime == "micropython":
        from .micropython import micropython_files

        files, used = micropython_files(task, board)
    else:
        elf, used = compile_firmware(firmware_sources(task, board), board)
        files = image_files(elf, board)
    frames, model_hash = FrameFormat.of(task), task.hash if isinstance(task, Model) else 0
    return Firmware(board, files, frames, model_hash, used.flash, used.ram, why_replay_only(frames, board))
