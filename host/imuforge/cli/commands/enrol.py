"""`enrol`, whose flags say whether the host or a device learns."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import imuforge

from ...files import require_writable
from ...reporter import Reporter, counted
from .. import reading_flags
from ..layout import Row, columns, next_command
from ..outcome import Outcome, spare
from ..terminal import enter_key


def enrol(arguments: Namespace, reporter: Reporter) -> Outcome:
    _check(arguments)
    data = reading_flags.optional_data(arguments, arguments.data, "DATA")
    model = imuforge.load_model(arguments.model_file)
    device: dict[str, Any] = {"port": arguments.port, "baud": arguments.baud, "reporter": reporter}
    lesson: dict[str, Any] = {"subjects": arguments.subjects, "seconds": arguments.seconds, "new": arguments.new}
    result: dict[str, Any] = {"board": None, "emulated": False, "windows": None}
    rows: list[Row] = []
    if arguments.reset:
        imuforge.reset_enrolment(model, **device)
        result |= {"model": None, "hash": f"{model.general_hash:08x}", "enrolled": []}
        return Outcome(result, "The device has forgotten its wearer")
    if arguments.read:
        model = imuforge.read_enrolment(model, **device)
    elif data and not _names_a_device(arguments):
        model = imuforge.enrol(model, data, **lesson, reporter=reporter)
    else:
        done = imuforge.enrol_device(
            model,
            data,
            emulate=arguments.emulate,
            labels=arguments.labels,
            countdown_s=arguments.countdown,
            ready=None if arguments.no_wait else enter_key(reporter),
            **lesson,
            **device,
        )
        model, result = done.model, {"board": done.board, "emulated": done.emulated, "windows": done.windows}
        rows.append(("Learnt", f"from {counted(sum(done.windows.values()), 'window')}, on {done.board}"))
        if data:
            rows.append(("Checked", "the device's bytes equal the host's"))
        rows.append(("Saved", "on a virtual board, in emulation" if done.emulated else "on the device"))
        if arguments.new and not arguments.output:
            reporter.warn("the device knows a new activity only by its spare class; -o keeps its name in a model file")
    return _written(model, arguments.output, result, rows)


def _names_a_device(arguments: Namespace) -> bool:
    return arguments.port is not None or arguments.emulate is not None


def _check(arguments: Namespace) -> None:
    """Before anyone has done the exercise."""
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
        spare(arguments.output, arguments)
        require_writable(arguments.output.parent)


def _written(model: imuforge.Model, output: Path | None, result: dict[str, Any], rows: list[Row]) -> Outcome:
    enrolled = [model.labels[index] for index in sorted(model.enrolled_classes)]
    rows.append(
        ("Enrolled", f"{len(enrolled)} of {len(model.labels)}: {', '.join(enrolled)}" if enrolled else "nothing")
    )
    following = ""
    if output:
        imuforge.save_model(model, output)
        rows.append(("Wrote", f"{output}, hash {model.hash:08x}"))
        following = f"\n\n{next_command('predict', output, 'DATA', '--summary')}"
    result = {"model": output, "hash": f"{model.hash:08x}", "enrolled": enrolled} | result
    return Outcome(result, columns(rows) + following)
