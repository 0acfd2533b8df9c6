"""One function for each command that works on recordings and models, named after it."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path

import imuforge

from ..files import write_files
from ..learning.fitting.groups import read_groups
from ..recordings.errors import UnknownRateError
from ..report.front import picture_format
from ..reporter import Reporter
from . import layout, reading_flags, report_screen, screens, selection_screen
from .outcome import Outcome, spare

_Command = Callable[[Namespace, Reporter], Outcome]


def _lending_its_rate(command: _Command) -> _Command:
    """Lets the model's `--rate` serve for files that have none, but only after `--data-rate` and any mapping."""

    def run(arguments: Namespace, reporter: Reporter) -> Outcome:
        try:
            return command(arguments, reporter)
        except UnknownRateError:
            if arguments.rate is None:
                raise
        arguments.data_rate = arguments.rate
        outcome = command(arguments, reporter)
        reporter.warn(
            f"took --rate {arguments.rate:g} as the rate of the files that have no time column too; "
            "if they were recorded at another, give that with --data-rate"
        )
        return outcome

    return run


def demo(arguments: Namespace, reporter: Reporter) -> Outcome:
    data = reading_flags.optional_data(arguments, arguments.data, "DATA")
    done = imuforge.demo(arguments.output, data, reporter=reporter)
    result = {
        "model": done.model,
        "data": done.data,
        "report": done.report,
        "split": done.evaluation.split,
        "accuracy": done.evaluation.accuracy,
    }
    result |= asdict(done.footprint) | asdict(done.validation)
    screen = screens.demo(done, data is not None, reading_flags.words(arguments, done.data))
    return Outcome(result, screen, done.validation.first_mismatch)


@_lending_its_rate
def select(arguments: Namespace, reporter: Reporter) -> Outcome:
    if arguments.output:
        picture_format(arguments.output)
        spare(arguments.output, arguments)
    selection = imuforge.select(
        reading_flags.data(arguments),
        _options(arguments),
        within=arguments.within,
        require=arguments.require,
        exclude=arguments.exclude,
        rates_hz=arguments.rates,
        windows_s=arguments.windows,
        reporter=reporter,
    )
    if arguments.output:
        imuforge.draw_front(selection, arguments.output)
    words = selection_screen.train_words(selection.train_options, reading_flags.words(arguments))
    result = asdict(selection) | {"command": layout.quoted(["imuforge", *words])}
    del result["train_options"]
    return Outcome(result, selection_screen.selection(selection, words, arguments.output))


@_lending_its_rate
def train(arguments: Namespace, reporter: Reporter) -> Outcome:
    spare(arguments.output, arguments)
    model = imuforge.train(reading_flags.data(arguments), _refined_options(arguments), reporter=reporter)
    footprint = imuforge.footprint(model)
    imuforge.save_model(model, arguments.output)
    result = {"model": arguments.output, "hash": f"{model.hash:08x}", "labels": model.labels} | asdict(footprint)
    result |= {"method": model.method, "features": len(model.features)}
    return Outcome(result, screens.trained(model, footprint, arguments.output, reading_flags.words(arguments)))


@_lending_its_rate
def evaluate(arguments: Namespace, reporter: Reporter) -> Outcome:
    evaluation = imuforge.evaluate(
        reading_flags.data(arguments), _refined_options(arguments), split=arguments.split, reporter=reporter
    )
    return Outcome(asdict(evaluation), screens.evaluation(evaluation))


@_lending_its_rate
def report(arguments: Namespace, reporter: Reporter) -> Outcome:
    spare(arguments.output, arguments)
    using = imuforge.load_model(arguments.model_file) if arguments.model_file else None
    if using and arguments.data_rate is None:  # the model has its rate, so --rate is the data's, as for predict
        arguments.data_rate, arguments.rate = arguments.rate, None
    written = imuforge.write_report(
        reading_flags.data(arguments), arguments.output, _options(arguments), using=using, reporter=reporter
    )
    return Outcome(asdict(written), report_screen.report(written))


def predict(arguments: Namespace, reporter: Reporter) -> Outcome:
    from ..learning.prediction import predictions_csv

    if arguments.output:
        spare(arguments.output, arguments)
    model = imuforge.load_model(arguments.model_file)
    predictions = imuforge.predict(model, reading_flags.data(arguments), reporter=reporter)
    text = predictions_csv(predictions)
    if arguments.output:
        write_files({arguments.output: text})
        text = screens.wrote([arguments.output])
    result = {"predictions": list(map(asdict, predictions))}
    if arguments.summary:
        times = imuforge.summarise(predictions)
        result["summary"] = list(map(asdict, times))
        text = layout.time_per_activity(times) + (f"\n\n{text}" if arguments.output else "")
    return Outcome(result, text.removesuffix("\n"))


def export(arguments: Namespace, reporter: Reporter) -> Outcome:
    model = imuforge.load_model(arguments.model_file)
    if arguments.vectors and arguments.vectors.resolve() == (arguments.output / "samples.csv").resolve():
        spare(arguments.vectors, arguments)
    files = imuforge.export(
        model,
        arguments.output,
        to=arguments.to,
        name=arguments.name,
        vectors=reading_flags.optional_data(arguments, arguments.vectors, "--vectors"),
        reporter=reporter,
    )
    return Outcome({"files": files}, screens.wrote(files))


def _refined_options(arguments: Namespace) -> imuforge.TrainOptions:
    options, groups = _options(arguments), arguments.groups
    return replace(
        options,
        enrol=arguments.enrol,
        spare=arguments.spare,
        unknown=arguments.unknown or arguments.reject_rate is not None,
        reject_rate=options.reject_rate if arguments.reject_rate is None else arguments.reject_rate,
        smooth=arguments.smooth,
        groups=groups if groups in (None, "auto") else read_groups(Path(groups)),
    )


def _options(arguments: Namespace) -> imuforge.TrainOptions:
    return imuforge.TrainOptions(
        sensors=arguments.sensors,
        model=arguments.model,
        window_s=arguments.window,
        hop_s=arguments.hop,
        rate_hz=arguments.rate,
        subjects=arguments.subjects,
        seed=arguments.seed,
        flash=arguments.flash,
        ram=arguments.ram,
        jobs=arguments.jobs,
        scheduler=arguments.scheduler,
    )
