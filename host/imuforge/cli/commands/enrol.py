"""`imuforge enrol`: adapts a model to one wearer, on the host or on a device."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import imuforge

from ...files import require_writable
from ...reporter import Reporter, counted
from .. import device_flags, flags, reading_flags
from ..layout import Row, next_command, table
from ..outcome import Outcome
from ..overwriting import refuse_overwrite
from ..terminal import wait_for_enter


def add_flags(command: ArgumentParser) -> None:
    add = command.add_argument
    flags.add_model(command)
    add("data", metavar="DATA", type=Path, nargs="?", help="the wearer's recordings (default: the device's own sensor)")
    flags.add_output(command, "FILE", "the enrolled model to write", required=False)
    flags.add_subjects(command)
    add("--labels", metavar="A,B", type=flags.names, default=[], help="what a device learns, in order (default: all)")
    add("--new", metavar="A,B", type=flags.names, default=[], help="activities to add to the model's")
    add("--seconds", metavar="S", type=float, help="of each activity (default: 15 from a sensor, or all of DATA)")
    device_flags.add_prompts(command)
    device = command.add_mutually_exclusive_group().add_argument
    device("--port", help="have the device on this port learn (default with no DATA: the one board on USB)")
    device("--emulate", metavar="BOARD", help=f"have a virtual board learn from DATA: {device_flags.BOARD}")
    instead = command.add_mutually_exclusive_group().add_argument
    instead("--read", action="store_true", help="only read back what the device has learnt")
    instead("--reset", action="store_true", help="make the device forget its wearer")
    device_flags.add_baud(command)
    device_flags.add_timeout(command)
    reading_flags.add_to(command)


def run(arguments: Namespace, reporter: Reporter) -> Outcome:
    _check_flags(arguments)
    data = reading_flags.optional_data(arguments, arguments.data, "DATA")
    before = model = imuforge.load_model(arguments.model_file)
    device: dict[str, Any] = {"port": arguments.port, "baud": arguments.baud, "timeout_s": arguments.timeout}
    device["reporter"] = reporter
    enrolment: dict[str, Any] = {"subjects": arguments.subjects, "seconds": arguments.seconds, "new": arguments.new}
    result: dict[str, Any] = {"board": None, "emulated": False, "windows": None}
    rows: list[Row] = []
    if arguments.reset:
        imuforge.reset_enrolment(model, **device)
        result |= {"model": None, "hash": f"{model.general_hash:08x}", "enrolled": []}
        return Outcome(result, "The device has forgotten its wearer")
    if model.events and not (data or arguments.read):
        model = _enrol_from_takes(model, arguments, device)
    elif arguments.read:
        model = imuforge.read_enrolment(model, **device)
    elif data and not _names_a_device(arguments):
        model = imuforge.enrol(model, data, **enrolment, reporter=reporter)
    else:
        done = imuforge.enrol_device(
            model,
            data,
            emulate=arguments.emulate,
            labels=arguments.labels,
            countdown_s=arguments.countdown,
            ready=None if arguments.no_wait else wait_for_enter(reporter),
            **enrolment,
            **device,
        )
        model, result = done.model, {"board": done.board, "emulated": done.emulated, "windows": done.windows}
        rows.append(("Learnt", f"from {counted(sum(done.windows.values()), 'window')}, on {done.board}"))
        if data:
            rows.append(("Checked", "the device's bytes equal the host's"))
        rows.append(("Saved", "on a virtual board, in emulation" if done.emulated else "on the device"))
        if arguments.new and not arguments.output:
            reporter.warn("the device knows a new activity only by its spare class; -o keeps its name in a model file")
    return _save_and_show(model, _enrolled(before, model), arguments.output, result, rows)


def _enrol_from_takes(model: imuforge.Model, arguments: Namespace, device: dict[str, Any]) -> imuforge.Model:
    from ...device.live.event_enrolment import enrol_from_takes

    if not arguments.output or arguments.emulate:
        raise imuforge.ImuforgeError("a model of events learns on the host, from DATA or a real board; give -o for it")
    ready = None if arguments.no_wait else wait_for_enter(device["reporter"])
    timing = {"seconds": arguments.seconds, "countdown_s": arguments.countdown}
    return enrol_from_takes(model, arguments.labels, arguments.new, ready=ready, **timing, **device)


def _names_a_device(arguments: Namespace) -> bool:
    return arguments.port is not None or arguments.emulate is not None


def _check_flags(arguments: Namespace) -> None:
    """Refuses flags that conflict, or an output that cannot be written, before anyone has done the exercise."""
    if arguments.read or arguments.reset:
        unused = {"DATA": arguments.data, "-o": arguments.output if arguments.reset else None}
        unused |= {
            f"--{name}": getattr(arguments, name) for name in ("emulate", "labels", "new", "seconds", "subjects")
        }
        if given := [flag for flag, value in unused.items() if value not in (None, [])]:
            raise imuforge.ImuforgeError(
                f"{'--read' if arguments.read else '--reset'} takes no {given[0]}; leave it out"
            )
    elif arguments.data and not _names_a_device(arguments):
        if not arguments.output:
            raise imuforge.ImuforgeError("give -o for the enrolled model, or --port to have a device learn from DATA")
        if arguments.labels:
            raise imuforge.ImuforgeError("--labels is for a device; the host learns every activity in DATA")
    if arguments.output:
        refuse_overwrite(arguments.output, arguments)
        require_writable(arguments.output.parent)


def _enrolled(before: imuforge.Model, after: imuforge.Model) -> list[str]:
    """The labels that hold something of the wearer's. A trained event shows it only by its new templates."""
    classes = after.enrolled_classes
    if before.events and after.events:
        old, new = before.events.templates(before.head), after.events.templates(after.head)
        classes |= {index for row, index in zip(new.templates, new.classes, strict=True) if row not in old.templates}
    return [after.labels[index] for index in sorted(classes)]


def _save_and_show(
    model: imuforge.Model, enrolled: list[str], output: Path | None, result: dict[str, Any], rows: list[Row]
) -> Outcome:
    rows.append(
        ("Enrolled", f"{len(enrolled)} of {len(model.labels)}: {', '.join(enrolled)}" if enrolled else "nothing")
    )
    following = ""
    if output:
        imuforge.save_model(model, output)
        rows.append(("Wrote", f"{output}, hash {model.hash:08x}"))
        following = f"\n\n{next_command('predict', output, 'DATA', '--summary')}"
    result = {"model": output, "hash": f"{model.hash:08x}", "enrolled": enrolled} | result
    return Outcome(result, table(rows) + following)
