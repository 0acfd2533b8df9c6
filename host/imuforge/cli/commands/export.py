"""`imuforge export`: writes a model as source code."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import imuforge

from ...reporter import Reporter
from .. import flags, reading_flags
from ..outcome import Outcome
from ..overwriting import refuse_overwrite
from ..screens import wrote


def add_flags(command: ArgumentParser) -> None:
    flags.add_model(command)
    targets = "c, micropython, arduino, esp-idf, zephyr, float-c or float-python"
    command.add_argument("--to", metavar="TARGET", required=True, help=targets)
    flags.add_output(command, "DIR", "where the source files go")
    command.add_argument("--name", default="har", help="the prefix of the files and their functions (default: har)")
    command.add_argument("--board", help="with --to arduino, write this board's whole project, not a library")
    command.add_argument("--vectors", metavar="DATA", type=Path, help="also write test vectors from one recording")
    reading_flags.add_to(command)


def run(arguments: Namespace, reporter: Reporter) -> Outcome:
    model = imuforge.load_model(arguments.model_file)
    if arguments.vectors and arguments.vectors.resolve() == (arguments.output / "samples.csv").resolve():
        refuse_overwrite(arguments.vectors, arguments)
    files = imuforge.export(
        model,
        arguments.output,
        to=arguments.to,
        name=arguments.name,
        board=arguments.board,
        vectors=reading_flags.optional_data(arguments, arguments.vectors, "--vectors"),
        reporter=reporter,
    )
    return Outcome({"files": files}, wrote(files))
