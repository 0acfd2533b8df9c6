"""What each command prints for people."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..reporter import counted
from .device_screens import validation_rows
from .layout import Row, columns, next_command
from .terminal import one_line

if TYPE_CHECKING:
    from imuforge_codegen.model import Model

    from ..demo_run import Demo
    from ..learning.evaluation import Evaluation
    from ..toolchain.footprint import Footprint

HELD_OUT = {
    "subject": "on people that training never saw",
    "time": "on later time from the same people",
    "random": "on random windows, which leaks",
}


def demo(done: Demo, own_data: bool, data_words: Sequence[str]) -> str:
    scores = done.evaluation
    data = str(done.data) if own_data else "smartwatch recordings of shoulder exercises (arXiv 1802.01489)"
    people = f", {len(scores.per_subject)} people" if len(scores.per_subject) > 1 else ""
    rows = [
        ("Data", data),
        ("", f"{len(scores.labels)} activities{people}"),
        _accuracy(scores),
        *_footprint(done.footprint),
        *validation_rows(done.validation),
        ("Files", ", ".join(path.name for path in (done.model, *done.sources, *done.image.files))),
        ("", f"in {done.model.parent}"),
        ("Report", str(done.report)),
    ]
    split = [] if scores.split == "subject" else ["--split", scores.split]
    return f"{columns(rows)}\n\n{next_command('evaluate', *data_words, *split, '--model', 'forest')}"


def trained(model: Model, footprint: Footprint, path: Path, data_words: Sequence[str]) -> str:
    inputs, features = model.inputs, counted(len(model.features), "feature")
    rows = [
        ("Model", f"{model.method}, {features}, {len(model.labels)} classes, hash {model.hash:08x}"),
        ("Sensors", ", ".join(sensor.name for sensor in inputs.sensors)),
        ("Window", f"{inputs.window} samples every {inputs.hop}, at {inputs.rate_hz:g} Hz"),
        *_refinements(model),
        *_footprint(footprint),
        ("Wrote", str(path)),
    ]
    fits_microbit = footprint.ram <= 12_000 and footprint.flash <= 200_000  # with room for the firmware around it
    board = "microbit" if fits_microbit else "nrf52840-dk"
    return f"{columns(rows)}\n\n{next_command('validate', path, *data_words, '--emulate', board)}"


def _refinements(model: Model) -> Iterator[Row]:
    for group in model.head.groups if model.head.type == "stages" else ():
        yield "Group", f"{group.name}: {', '.join(model.labels[index] for index in group.classes)}"
    steps = {
        "learns its wearer": model.learns_on_device,
        "rejects the unknown": model.unknown,
        "smooths": model.smoothing,
    }
    if any(steps.values()):
        yield "It also", ", ".join(step for step, on in steps.items() if on)


def _refinement_scores(scores: Evaluation) -> Iterator[Row]:
    if scores.rejected is not None:
        yield "Rejected", f"{scores.rejected:.1%} of these windows, as unknown; the other scores are before that"
    if changes := scores.at_changes:
        yield "Spliced bouts", f"{counted(changes.changes, 'change')} of activity"
        for name, own in (("  unsmoothed", changes.unsmoothed), ("  smoothed", changes.smoothed)):
            delay = f"{own.delay_s:.1f} s late, {own.missed:.1%} missed"
            right = f"{own.accuracy:.1%} right ({own.settled_accuracy:.1%} once settled)"
            yield name, f"{right}, {delay}, {own.switches:.1f} switches a change"


def evaluation(scores: Evaluation) -> str:
    summary = [
        _accuracy(scores),
        ("Before quantising", f"{scores.float_accuracy:.1%}"),
        ("Macro F1", f"{scores.macro_f1:.3f}"),
        ("Kappa", f"{scores.kappa:.3f}"),
        *_refinement_scores(scores),
    ]
    classes: list[Row] = [("Class", "Recall", "Precision", "Most often taken for")]
    for label, counts in zip(scores.labels, scores.confusion, strict=True):
        if label in scores.per_class:
            count, other = max((n, other) for n, other in zip(counts, scores.labels, strict=True) if other != label)
            mistaken = f"{other} ({count / sum(counts):.1%})" if count else ""
            precision = f"{scores.per_class_precision[label]:6.1%}" if label in scores.per_class_precision else ""
            classes.append((label, f"{scores.per_class[label]:6.1%}", precision, mistaken))
    people = [
        ("Subject", "Accuracy"),
        *((name, f"{value:6.1%}") for name, value in scores.per_subject.items()),
    ]
    pairs: list[Row] = [("Most confused pairs", "Windows", "Share of theirs")]
    pairs += [(" / ".join(pair.labels), f"{pair.windows:,}", f"{pair.share:6.1%}") for pair in scores.most_confused]
    tables = (summary, people, classes, _confusion(scores), pairs)
    return "\n\n".join(columns(rows) for rows in tables if len(rows) > 1)


def _confusion(scores: Evaluation) -> list[Row]:
    """Columns go by number, so that many long labels still fit across a screen."""
    numbers = [str(number) for number in range(1, len(scores.labels) + 1)]
    cells = [numbers, *([str(count or ".") for count in row] for row in scores.confusion)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    names = [f"{number:>{len(numbers[-1])}} {label}" for number, label in zip(numbers, scores.labels, strict=True)]
    rows = zip(["True class, decided as", *names], cells, strict=True)
    return [(name, " ".join(map(str.rjust, row, widths))) for name, row in rows]


def wrote(files: Iterable[Path]) -> str:
    return "\n".join(one_line(f"Wrote {path}") for path in files)


def _accuracy(scores: Evaluation) -> Row:
    return (
        "Accuracy",
        f"{scores.accuracy:.1%} {HELD_OUT[scores.split]} (integer model, {scores.windows:,} windows)",
    )


def _footprint(footprint: Footprint) -> list[Row]:
    return [
        ("Flash", f"{footprint.flash:,} bytes for the model, on Cortex-M0"),
        ("RAM", f"{footprint.ram:,} bytes, state and stack"),
    ]
