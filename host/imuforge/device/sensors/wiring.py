"""A board's IMUs: what they measure, and which serves each position of a model."""

from collections.abc import Iterable
from itertools import combinations, count

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.inputs import UNITS, SensorKind

from ...hardware.description import Board, Imu, Part
from .parts import PARTS


def named_imus(board: Board) -> dict[str, Imu]:
    """Each IMU by its position, or else as `imu`, `imu2` and so on. A part with no driver is refused."""
    for imu in board.imu:
        _check_parts(imu, board)
    taken = {imu.position for imu in board.imu}
    spare = (name for number in count(1) if (name := f"imu{number}" if number > 1 else "imu") not in taken)
    return {imu.position or next(spare): imu for imu in board.imu}


def imus_for(positions: Iterable[str], board: Board) -> dict[str, Imu]:
    """The IMU for each position that can have one: that of its name, or else the next that has no position."""
    imus, wanted = named_imus(board), dict.fromkeys(positions)
    free = (imu for name, imu in imus.items() if imu.position is None and name not in wanted)
    return {position: imu for position in wanted if (imu := imus.get(position) or next(free, None))}


def drivable_parts(imu: Imu, board: Board) -> list[Part]:
    """The IMU's parts that have a driver in the board's runtime."""
    return [part for part in imu.parts if board.runtime != "bare-metal" or not PARTS[part.part].module]


def kinds_of(parts: Iterable[Part]) -> list[SensorKind]:
    measured = {kind for part in parts for kind in PARTS[part.part].measures}
    return [kind for kind in UNITS if kind in measured]


def multiplexers(board: Board) -> list[int]:
    return sorted({imu.multiplexer.address for imu in board.imu if imu.multiplexer})


def _check_parts(imu: Imu, board: Board) -> None:
    for part in imu.parts:
        if part.part not in PARTS:
            raise ImuforgeError(
                f"{board.name}: there is no driver for a part called {part.part!r}; choose from {', '.join(PARTS)}"
            )
    for one, other in combinations(imu.parts, 2):
        if (one.part, one.address) == (other.part, other.address):
            raise ImuforgeError(f"{board.name}: an [[imu]] lists {one.part} at {one.address:#04x} twice; remove one")
