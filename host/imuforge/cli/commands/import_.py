"""`imuforge import`: adds recordings to a store."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

import imuforge

from ...reporter import Reporter, counted
from .. import flags, reading_flags
from ..layout import next_command, path_word, table
from ..outcome import Outcome


def add_flags(command: ArgumentParser) -> None:
    command.add_argument("data", metavar="DATA", type=Path, nargs="+", help=flags.DATA)
    flags.add_output(command, "FILE", "the store to make or extend, such as data.h5")
    reading_flags.add_to(command, can_save=True)


def run(arguments: Namespace, reporter: Reporter) -> Outcome:
    if arguments.save_mapping and arguments.save_mapping.resolve() == arguments.output.resolve():
        raise imuforge.ImuforgeError(f"{arguments.output} is the store itself; give --save-mapping another path")
    with reading_flags.saving_options(arguments, reporter) as options:
        data = [imuforge.DataPath(path, options) for path in arguments.data]
        done = imuforge.import_recordings(arguments.output, *data, reporter=reporter)
    rows = [
        ("Added", counted(done.added, "recording")),
        *([("Updated", f"{done.updated:,}, with a subject, label or assignment")] if done.updated else []),
        *([("There already", f"{done.known:,}")] if done.known else []),
        ("Store", f"{done.store}, with {counted(done.total, 'recording')}"),
    ]
    return Outcome(asdict(done), f"{table(rows)}\n\n{next_command('inspect', path_word(done.store))}")
