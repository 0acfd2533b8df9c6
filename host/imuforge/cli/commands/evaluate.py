"""`imuforge evaluate`: scores the integer model on held-out windows."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING

import imuforge

from ...learning.options import DEFAULT_SPLIT
from ...report.wording import headline
from ...reporter import Reporter, counted
from .. import reading_flags, training_flags
from ..confusion import confusion_rows
from ..event_screens import evaluation_screen
from ..layout import Row, table
from ..outcome import Outcome
from ..screens import accuracy_rows, caveat_rows, other_figure_rows

if TYPE_CHECKING:
    from ...learning.scoring.metrics import Evaluation


def add_flags(command: ArgumentParser) -> None:
    training_flags.add_to(command)
    training_flags.add_refinements(command)
    command.add_argument(
        "--split",
        choices=("subject", "time", "random"),
        default=DEFAULT_SPLIT,
        help="keep out each person in turn (the default, if several), later time, or random windows (which leaks)",
    )


@training_flags.with_rate_fallback
def run(arguments: Namespace, reporter: Reporter) -> Outcome:
    from ...learning.events.scoring import EventEvaluation

    data, options = reading_flags.data(arguments), training_flags.refined_options(arguments)
    evaluation = imuforge.evaluate(data, options, split=arguments.split, reporter=reporter)
    if isinstance(evaluation, EventEvaluation):
        result = asdict(evaluation) | {"caveats": evaluation.caveats}
        return Outcome(result, evaluation_screen(evaluation), caveats=evaluation.caveats)
    result = headline(evaluation) | asdict(evaluation) | {"caveats": evaluation.caveats}
    return Outcome(result, screen(evaluation), caveats=evaluation.caveats)


def screen(scores: Evaluation) -> str:
    """The summary, then tables by person and by class, and the confusions."""
    has_magnetometer = any(name.endswith(".mag") for name in scores.sensors)
    summary = [*accuracy_rows(scores), *caveat_rows(scores.caveats), *other_figure_rows(scores, has_magnetometer)]
    as_recorded = [
        ("As recorded", "from here on"),
        ("Before quantising", f"{scores.float_accuracy:.1%}"),
        *([] if scores.has_rare_classes else [("Macro F1", f"{scores.macro_f1:.3f}")]),
        ("Kappa", f"{scores.kappa:.3f}"),
        *_refinement_rows(scores),
    ]
    classes: list[Row] = [("Class", "Recall", "Precision", "Most often taken for")]
    for label, counts in zip(scores.labels, scores.confusion, strict=True):
        if label in scores.per_class:
            count, other = max((n, other) for n, other in zip(counts, scores.labels, strict=True) if other != label)
            mistaken = f"{other} ({count / sum(counts):.1%})" if count else ""
            precision = f"{scores.per_class_precision[label]:6.1%}" if label in scores.per_class_precision else ""
            classes.append((label, f"{scores.per_class[label]:6.1%}", precision, mistaken))
    people = [("Subject", "Accuracy"), *((name, f"{value:6.1%}") for name, value in scores.per_subject.items())]
    pairs: list[Row] = [("Most confused pairs", "Windows", "Share of theirs")]
    pairs += [(" / ".join(pair.labels), f"{pair.windows:,}", f"{pair.share:6.1%}") for pair in scores.most_confused]
    tables = (summary, as_recorded, people, classes, confusion_rows(scores.labels, scores.confusion), pairs)
    return "\n\n".join(table(rows) for rows in tables if len(rows) > 1)


def _refinement_rows(scores: Evaluation) -> Iterator[Row]:
    if scores.rejected is not None:
        yield (
            "Rejected",
            f"{scores.rejected:.1%} of these windows, as unknown; the scores of single windows are before that",
        )
    if changes := scores.at_changes:
        kind = "Spliced bouts" if changes.spliced else "Real changes"
        yield kind, f"{counted(changes.changes, 'change')} of activity"
        for name, own in (("  unsmoothed", changes.unsmoothed), ("  smoothed", changes.smoothed)):
            delay = f"{own.delay_s:.1f} s late, {own.missed:.1%} missed"
            right = f"{own.accuracy:.1%} right ({own.settled_accuracy:.1%} once settled)"
            yield name, f"{right}, {delay}, {own.switches:.1f} switches a change"
