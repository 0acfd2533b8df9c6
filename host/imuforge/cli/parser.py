"""Builds the parser from the table of commands. This imports nothing heavy, so `--help` is quick."""

import argparse
import re
from collections.abc import Sequence
from importlib import import_module
from keyword import iskeyword
from typing import NoReturn

from imuforge_codegen.errors import ImuforgeError

from .commands import COMMANDS

_LISTS = ("--columns", "--units", "--interval-columns")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ImuforgeError(f"{message}; see `{self.prog} --help`")


def with_values_attached(words: Sequence[str]) -> list[str]:
    """The words of a command line, where a value such as `-,acc.x` or `-g` can no longer be taken for a flag."""
    attached: list[str] = []
    for word in words:
        if attached and attached[-1] in _LISTS and re.match(r"-(?![-oh]|$)", word):
            attached[-1] += f"={word}"
        else:
            attached.append(word)
    return attached


def parser() -> argparse.ArgumentParser:
    """The whole command line. It takes no abbreviations, which a flag added later could make ambiguous."""
    top = _Parser(
        prog="imuforge",
        description="From labelled IMU recordings to firmware that decides exactly as Python does.",
        epilog="Start with `imuforge demo`. Exit status: 0 done, 1 a check failed, 2 bad input.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="store_true", help="show the version and exit")
    commands = top.add_subparsers(dest="command", title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        module = import_module(f".commands.{name}{'_' if iskeyword(name) else ''}", __package__)
        description = f"{summary[0].upper()}{summary[1:]}."
        command = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        command.add_argument("--json", action="store_true", help="print the result as one JSON object")
        module.add_flags(command)
        command.set_defaults(run=module.run)
    return top
