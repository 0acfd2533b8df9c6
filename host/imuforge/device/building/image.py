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
from ..sensors.drivers import sensor_warnings
from ..sensors.shortfalls import why_replay_only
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
    firmware = build_with_warnings(model, load_board(board), rate_hz, reporter)
    paths = {name: Path(folder, name) for name in firmware.files}
    write_files({paths[name]: content for name, content in firmware.files.items()})
    if firmware.replay_only:
        reporter.warn(f"{firmware.replay_only}, so this firmware is for replay only")
    elf, intel_hex = paths.get("firmware.elf"), paths.get("firmware.hex")
    return Image(
        firmware.board.name, elf, intel_hex, firmware.flash, firmware.ram, list(paths.values()), firmware.replay_only
    )


def build_with_warnings(model: Model | None, board: Board, rate_hz: float | None, reporter: Reporter) -> Firmware:
    """A model's firmware or else the recorder's, with a warning wherever the board's sensors fall short of it."""
    if model and rate_hz is not None:
        raise ImuforgeError("a model keeps the rate that it was trained at; give --rate only with --recorder")
    firmware = build_firmware(model or recorder_frames(board, rate_hz), board)
    for warning in [] if firmware.replay_only else sensor_warnings(firmware.frames, board):
        reporter.warn(warning)
    if board.ram and firmware.ram > board.ram.size:  # a bare-metal image would have been refused
        reporter.warn(
            f"by estimate this needs {firmware.ram:,} bytes of heap, and {board.name} is sure to have only "
            f"{board.ram.size:,}; if it runs out, train with --flash and --ram"
        )
    return firmware


def build_firmware(model_or_frames: Model | FrameFormat, board: Board) -> Firmware:
    """A model's firmware or, given only a frame, the recorder's."""
    if board.runtime == "micropython":
        from .micropython import micropython_files

        files, used = micropython_files(model_or_frames, board)
    else:
        elf, used = compile_firmware(firmware_sources(model_or_frames, board), board)
        files = image_files(elf, board)
    frames = FrameFormat.of(model_or_frames)
    model_hash = model_or_frames.hash if isinstance(model_or_frames, Model) else 0
    return Firmware(board, files, frames, model_hash, used.flash, used.ram, why_replay_only(frames, board))
