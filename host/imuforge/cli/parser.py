"""The commands and their flags. This imports nothing heavy, so `--help` is quick."""

import argparse
from pathlib import Path
from typing import NoReturn

from imuforge_codegen.errors import ImuforgeError

from ..learning.options import MODELS, TrainOptions
from . import device_flags, flags, reading_flags
from .commands import serve, study


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ImuforgeError(f"{message}; see `{self.prog} --help`")


def _add_training(command: argparse.ArgumentParser) -> None:
    add, default = command.add_argument, TrainOptions()
    flags.add_data(command, has_rate=True)
    add(
        "--sensors",
        metavar="RL,LA.acc",
        type=flags.names,
        default=[],
        help="positions or single sensors (default: all)",
    )
    add("--model", choices=MODELS, default=default.model, help="the classifier (default: auto, by validation)")
    add(
        "--window",
        metavar="S",
        type=float,
        default=default.window_s,
        help="seconds behind a decision (default: 4)",
    )
    add("--hop", metavar="S", type=float, default=default.hop_s, help="seconds between decisions (default: 1)")
    add("--rate", metavar="HZ", type=float, help="the model's sample rate (default: the lowest recorded)")
    flags.add_subjects(command)
    add(
        "--seed",
        metavar="N",
        type=int,
        default=default.seed,
        help="for the heads that draw at random (default: 0)",
    )
    add("--flash", metavar="BYTES", type=flags.size, help="the most flash that the model may take on a Cortex-M0")
    add("--ram", metavar="BYTES", type=flags.size, help="the most RAM, state and stack")
    where = command.add_mutually_exclusive_group().add_argument
    where("--jobs", metavar="N", type=int, help="threads to work on (default: one for each core, up to 8)")
    where("--scheduler", metavar="ADDRESS", help="work on this Dask cluster instead")


def _add_refinements(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("for daily life").add_argument
    add("--enrol", action="store_true", help="let the device learn its wearer by itself")
    add("--spare", metavar="N", type=int, default=0, help="the same, with N classes kept for new activities")
    add("--unknown", action="store_true", help="decide -2 for a window that is unlike every class")
    add(
        "--reject-rate", metavar="F", type=float, help="the same, rejecting this share of known windows (default: 0.05)"
    )
    add("--smooth", action="store_true", help="steady the decisions, at the price of a delay")
    add("--groups", metavar="FILE", help="decide a group first, from a TOML or JSON file of groups, or `auto`")


def _add_selection(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    _add_training(command)
    add("--within", metavar="F", type=float, default=0.02, help="accuracy to give up for less to wear (default: 0.02)")
    for flag, metavar, kind, meaning in (
        ("--require", "RL,acc", flags.names, "positions, kinds or sensors that every set must have"),
        ("--exclude", "T,gyro", flags.names, "positions, kinds or sensors that no set may have"),
        ("--rates", "HZ,HZ", flags.numbers, "other sample rates to try the best sets at"),
        ("--windows", "S,S", flags.numbers, "other windows to try the best sets with"),
    ):
        add(flag, metavar=metavar, type=kind, action="extend", default=[], help=meaning)
    flags.add_output(command, "FILE", "draw the front, as .png, .svg, .pdf or .html", required=False)


def parser() -> argparse.ArgumentParser:
    # No abbreviations: a flag added later must not make an old command line ambiguous.
    top = _Parser(
        prog="imuforge",
        description="From labelled IMU recordings to firmware that decides exactly as Python does.",
        epilog="Start with `imuforge demo`. Exit status: 0 done, 1 a check failed, 2 bad input.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="store_true", help="show the version and exit")
    commands = top.add_subparsers(dest="command", title="commands", metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
        )
        added.add_argument("--json", action="store_true", help="print the result as one JSON object")
        return added

    demo = command("demo", "run the whole journey, from recordings to validated firmware")
    demo.add_argument("data", metavar="DATA", type=Path, nargs="?", help="your recordings (default: a smartwatch set)")
    flags.add_output(demo, "DIR", "where the results go (default: imuforge-demo)", required=False)
    demo.set_defaults(output=Path("imuforge-demo"))
    reading_flags.add_to(demo)

    flags.add_data(command("inspect", "show what was read, and what is wrong with it"), can_save=True)

    importing = command("import", "add recordings to an HDF5 store, which any command then takes as DATA")
    importing.add_argument("data", metavar="DATA", type=Path, nargs="+", help=flags.DATA)
    flags.add_output(importing, "FILE", "the store to make or extend, such as data.h5")
    reading_flags.add_to(importing, can_save=True)

    fetch = command("fetch", "download a public data set from the UCI repository")
    fetch.add_argument("name", choices=("dsa", "pamap2"), help="Daily and Sports Activities, or PAMAP2")
    flags.add_output(fetch, "DIR", "the folder to put its folder in (default: your cache)", required=False)
    fetch.add_argument("--mirror", metavar="URL", help="the address of another folder that holds the same zip")

    _add_selection(command("select", "find the fewest sensors worth wearing"))

    train = command("train", "fit an integer model")
    _add_training(train)
    _add_refinements(train)
    flags.add_output(train, "FILE", "the model file to write")

    evaluate = command("evaluate", "score the integer model on people that it never saw")
    _add_training(evaluate)
    _add_refinements(evaluate)
    evaluate.add_argument(
        "--split",
        choices=("subject", "time", "random"),
        default="subject",
        help="keep out each person in turn (the default), later time, or random windows (which leaks)",
    )

    report = command("report", "write one page of HTML: accuracy, what to wear, cost, and why")
    _add_training(report)
    meaning = "report on this model, in place of training one; DATA then needs no labels"
    report.add_argument("--using", dest="model_file", metavar="MODEL", type=Path, help=meaning)
    flags.add_output(report, "FILE", "the page to write, such as report.html")

    predict = command("predict", "label each window of some recordings, as CSV")
    flags.add_model(predict)
    flags.add_data(predict)
    flags.add_output(predict, "FILE", "the CSV file to write (default: standard output)", required=False)
    predict.add_argument("--summary", action="store_true", help="print the bouts and time of each activity")

    export = command("export", "write the model as source code for your own firmware")
    flags.add_model(export)
    export.add_argument(
        "--to",
        metavar="TARGET",
        required=True,
        help="c, micropython, arduino, esp-idf, zephyr, float-c or float-python",
    )
    flags.add_output(export, "DIR", "where the source files go")
    export.add_argument("--name", default="har", help="the prefix of the files and their functions (default: har)")
    export.add_argument("--vectors", metavar="DATA", type=Path, help="also write test vectors from one recording")
    reading_flags.add_to(export)

    study.add_to(command("study", "rerun a published study beside imuforge's own model"))

    serve.add_to(command("serve", "open a local page: label recordings, watch a phone or a board, and train"))

    device_flags.add_commands(command)
    return top
