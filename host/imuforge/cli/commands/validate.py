"""`imuforge validate`: compares a device with the reference, bit for bit."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

import imuforge

from ...reporter import Reporter
from .. import device_flags, flags, reading_flags
from ..layout import table
from ..outcome import Outcome
from ..overwriting import refuse_overwrite
from ..screens import validation_rows


def add_flags(command: ArgumentParser) -> None:
    flags.add_model(command)
    flags.add_data(command)
    device = command.add_mutually_exclusive_group()
    device.add_argument("--port", help=device_flags.PORT)
    device.add_argument("--emulate", metavar="BOARD", help=f"start a virtual board: {device_flags.BOARD}")
    command.add_argument(
        "--image", metavar="ELF", type=Path, help="what the virtual board runs (default: a fresh build)"
    )
    command.add_argument("--junit", metavar="FILE", type=Path, help="also write the outcome as JUnit XML")
    device_flags.add_baud(command)
    device_flags.add_timeout(command)
    flags.add_subjects(command)


def run(arguments: Namespace, reporter: Reporter) -> Outcome:
    if arguments.junit:
        refuse_overwrite(arguments.junit, arguments)
    validation = imuforge.validate(
        imuforge.load_model(arguments.model_file),
        reading_flags.data(arguments),
        port=arguments.port,
        emulate=arguments.emulate,
        image=arguments.image,
        subjects=arguments.subjects,
        baud=arguments.baud,
        timeout_s=arguments.timeout,
        junit=arguments.junit,
        reporter=reporter,
    )
    return Outcome(asdict(validation), table(validation_rows(validation)), validation.first_mismatch)
