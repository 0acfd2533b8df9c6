"""`imuforge report`: writes one page of HTML about a model."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import imuforge

from ...reporter import Reporter
from .. import flags, reading_flags, training_flags
from ..event_screens import report_screen
from ..layout import Row, sensor_list, table
from ..outcome import Outcome
from ..overwriting import refuse_overwrite
from ..screens import accuracy_rows, caveat_rows, other_figure_rows


def add_flags(command: ArgumentParser) -> None:
    training_flags.add_to(command)
    meaning = "report on this model, in place of training one; DATA then needs no labels"
    command.add_argument("--using", dest="model_file", metavar="MODEL", type=Path, help=meaning)
    flags.add_output(command, "FILE", "the page to write, such as report.html")


@training_flags.with_rate_fallback
def run(arguments: Namespace, reporter: Reporter) -> Outcome:
    from ...report.events.writing import EventReport

    refuse_overwrite(arguments.output, arguments)
    using = flags.optional_model(arguments)
    if using and arguments.data_rate is None:  # the model has its rate, so --rate is the data's, as for predict
        arguments.data_rate, arguments.rate = arguments.rate, None
    data, options = reading_flags.data(arguments), training_flags.options(arguments)
    written = imuforge.write_report(data, arguments.output, options, using=using, reporter=reporter)
    if isinstance(written, EventReport):
        return Outcome(written.summary(), report_screen(written), caveats=written.caveats)
    scores, has_magnetometer = written.evaluation, any(name.endswith(".mag") for name in written.sensors)
    unscored: Row = ("Accuracy", "not known, since the recordings have no labels")
    rows = [
        *(accuracy_rows(scores) if scores else [unscored]),
        *caveat_rows(written.caveats),
        *(other_figure_rows(scores, has_magnetometer) if scores else []),
        ("Size", f"{written.flash:,} bytes of flash and {written.ram:,} of RAM, on Cortex-M0"),
        ("", f"all with {sensor_list(written.sensors)}"),
        ("Wear", sensor_list(written.recommended)),
        ("Record next", written.record_next[0]),
        ("Wrote", str(written.path)),
    ]
    return Outcome(written.summary(), table(rows), caveats=written.caveats)
