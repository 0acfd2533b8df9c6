"""`imuforge boards`: lists the boards."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

import imuforge

from ...reporter import Reporter
from ..layout import table
from ..outcome import Outcome


def add_flags(command: ArgumentParser) -> None:
    """It has no flag but `--json`."""


def run(arguments: Namespace, reporter: Reporter) -> Outcome:
    known = imuforge.boards()
    rows = [(board.name, board.title, board.runtime, board.route, " ".join(board.sensors)) for board in known]
    header = ("Board", "Title", "Runtime", "Route", "Sensors")
    return Outcome({"boards": list(map(asdict, known))}, table([header, *rows]))
