"""`imuforge doctor`: checks the tools, ports and permissions."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

import imuforge

from ...reporter import Reporter, some
from .. import device_flags
from ..layout import table
from ..outcome import Outcome


def add_flags(command: ArgumentParser) -> None:
    command.add_argument("--board", help="fail unless this board is there and can be flashed")
    command.add_argument("--via", choices=["arduino"], help="with --board, check what `flash --via` needs instead")
    command.add_argument("--port", help="also ask the firmware on this port how it is, and measure its sample rate")
    device_flags.add_timeout(command)


def run(arguments: Namespace, reporter: Reporter) -> Outcome:
    checks = imuforge.doctor(arguments.board, via=arguments.via, port=arguments.port, timeout_s=arguments.timeout)
    faults = [check.name for check in checks if check.verdict == "fault"]
    failure = f"found fault with {some(faults)}" if faults else None
    rows = [(check.verdict, check.name, check.detail) for check in checks]
    return Outcome({"checks": list(map(asdict, checks))}, table(rows), failure)
