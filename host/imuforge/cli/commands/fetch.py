"""`imuforge fetch`: downloads a public data set."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

import imuforge

from ...reporter import Reporter, counted
from .. import flags
from ..layout import next_command, path_word, table
from ..outcome import Outcome


def add_flags(command: ArgumentParser) -> None:
    command.add_argument("name", choices=("dsa", "pamap2"), help="Daily and Sports Activities, or PAMAP2")
    flags.add_output(command, "DIR", "the folder to put its folder in (default: your cache)", required=False)
    command.add_argument("--mirror", metavar="URL", help="the address of another folder that holds the same zip")


def run(arguments: Namespace, reporter: Reporter) -> Outcome:
    done = imuforge.fetch(arguments.name, arguments.output, mirror=arguments.mirror, reporter=reporter)
    rows = [
        ("Fetched" if done.downloaded else "There already", f"{done.path}, {counted(done.files, 'file')}, checked"),
        ("Credit", done.credit),
    ]
    return Outcome(asdict(done), f"{table(rows)}\n\n{next_command('inspect', path_word(done.path))}")
