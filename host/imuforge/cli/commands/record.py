"""`imuforge record`: records labelled activities from a board or a phone."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

import imuforge

from ...device.live.take_length import ACTIVITY_S
from ...reporter import Reporter
from .. import device_flags, flags, reading_flags
from ..layout import next_command, table
from ..outcome import Outcome
from ..terminal import wait_for_enter


def add_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    flags.add_output(command, "DIR", "the tree of <subject>/<activity>/<number>.csv to add to")
    add("--subject", metavar="NAME", required=True, help="who wears the board")
    add("--activities", metavar="A,B", type=flags.names, required=True, help="what to record, in order")
    meaning = "of each activity (default: 30), or of each take (default: 4)"
    add("--seconds", metavar="S", type=float, default=ACTIVITY_S, help=meaning)
    add("--events", action="store_true", help="record gestures: prompt for one short take after another")
    add("--takes", metavar="N", type=int, help="of each gesture (default: 10)")
    device_flags.add_prompts(command)
    add("--positions", metavar="wrist", type=flags.names, default=[], help="where each of the board's IMUs is worn")
    device_flags.add_source(command)
    device_flags.add_baud(command)
    device_flags.add_timeout(command, "6, or 60 for a phone")


def run(arguments: Namespace, reporter: Reporter) -> Outcome:
    takes = imuforge.record(
        arguments.output,
        arguments.subject,
        arguments.activities,
        seconds=arguments.seconds,
        events=arguments.events,
        takes=arguments.takes,
        countdown_s=arguments.countdown,
        positions=arguments.positions,
        port=arguments.port,
        baud=arguments.baud,
        timeout_s=arguments.timeout,
        phyphox=arguments.phyphox,
        replay=reading_flags.optional_data(arguments, arguments.replay, "--replay DATA"),
        ready=None if arguments.no_wait else wait_for_enter(reporter),
        reporter=reporter,
    )
    rows = [(str(take.file), f"{take.duration_s:.1f}", f"{take.samples:,}", f"{take.dropped:,}") for take in takes]
    files = table([("File", "Seconds", "Samples", "Dropped"), *rows])
    words = (
        ("train", arguments.output, "--events", "-o", "model.json")
        if arguments.events
        else ("inspect", arguments.output)
    )
    return Outcome({"takes": list(map(asdict, takes))}, f"{files}\n\n{next_command(*words)}")
