"""`boards`: a summary of each board that imuforge comes with."""

from dataclasses import dataclass

from ..hardware import boards as board_files
from .sensors.drivers import available_sensors


@dataclass(frozen=True)
class BoardSummary:
    """One board in brief. `sensors` are the kinds that its file lists, whether on the board or on a breakout."""

    name: str
    title: str
    runtime: str
    route: str
    sensors: list[str]


def boards() -> list[BoardSummary]:
    """The boards that `build`, `flash` and `validate` know by name."""
    return [
        BoardSummary(
            each.name, each.title, each.runtime, each.programmer.route, [s.kind for s in available_sensors(each)]
        )
        for each in board_files.boards()
    ]
