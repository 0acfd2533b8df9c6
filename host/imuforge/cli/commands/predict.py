"""`imuforge predict`: labels each window of some recordings."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

import imuforge

from ...files import write_files
from ...reporter import Reporter
from .. import flags, reading_flags
from ..outcome import Outcome
from ..overwriting import refuse_overwrite
from ..screens import time_per_activity, wrote


def add_flags(command: ArgumentParser) -> None:
    flags.add_model(command)
    flags.add_data(command)
    flags.add_output(command, "FILE", "the CSV file to write (default: standard output)", required=False)
    command.add_argument("--summary", action="store_true", help="print the bouts and time of each activity")


def run(arguments: Namespace, reporter: Reporter) -> Outcome:
    from ...learning.prediction import predictions_csv

    if arguments.output:
        refuse_overwrite(arguments.output, arguments)
    model = imuforge.load_model(arguments.model_file)
    predictions = imuforge.predict(model, reading_flags.data(arguments), reporter=reporter)
    text = predictions_csv(predictions)
    if arguments.output:
        write_files({arguments.output: text})
        text = wrote([arguments.output])
    result = {"predictions": list(map(asdict, predictions))}
    if arguments.summary:
        times = imuforge.summarise(predictions)
        result["summary"] = list(map(asdict, times))
        text = time_per_activity(times) + (f"\n\n{text}" if arguments.output else "")
    return Outcome(result, text.removesuffix("\n"))
