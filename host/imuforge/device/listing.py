"""The boards that imuforge comes with, in brief."""

from dataclasses import dataclass

from ..hardware import boards as files
from .sensors.drivers import offered


@dataclass(frozen=True)
class BoardSummary:
    """`sensors` are the kinds that the board's file lists, whether on the board or on a breakout."""

    name: str
    title: str
    runtime: str
    route: str
    sensors: list[str]


def boards() -> list[BoardSummary]:
    """The boards that `build`, `flash` and `validate` know by name."""
    return [
        BoardSummary(each.name, each.title, each.runtime, each.programmer.route, [s.kind for s in offered(each)])
        for each in files.boards()
    ]
