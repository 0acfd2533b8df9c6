"""`imuforge demo`: goes from recordings to validated firmware in one step."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import imuforge

from ...report.wording import headline
from ...reporter import Reporter
from .. import flags, reading_flags
from ..layout import next_command, table
from ..outcome import Outcome
from ..screens import accuracy_rows, caveat_rows, footprint_rows, validation_rows

if TYPE_CHECKING:
    from ...demo_run import Demo

_MOST_CAVEATS = 4
"""As many as keep the screen within 24 lines."""


def add_flags(command: ArgumentParser) -> None:
    command.add_argument(
        "data", metavar="DATA", type=Path, nargs="?", help="your recordings (default: a smartwatch set)"
    )
    flags.add_output(command, "DIR", "where the results go (default: imuforge-demo)", required=False)
    command.set_defaults(output=Path("imuforge-demo"))
    reading_flags.add_to(command)


def run(arguments: Namespace, reporter: Reporter) -> Outcome:
    data = reading_flags.optional_data(arguments, arguments.data, "DATA")
    done = imuforge.demo(arguments.output, data, reporter=reporter)
    scores = done.evaluation
    result = headline(scores) | {"split": scores.split, "faults": scores.faults, "caveats": scores.caveats}
    result |= {"model": done.model, "data": done.data, "report": done.report}
    result |= asdict(done.footprint) | asdict(done.validation)
    text = screen(done, data is not None, reading_flags.data_words(arguments, done.data))
    return Outcome(result, text, done.validation.first_mismatch, scores.caveats)


def screen(done: Demo, own_data: bool, data_words: Sequence[str]) -> str:
    scores = done.evaluation
    data = str(done.data) if own_data else "smartwatch recordings of shoulder exercises (arXiv 1802.01489)"
    people = f", {len(scores.per_subject)} people" if len(scores.per_subject) > 1 else ""
    caveats = scores.caveats
    if len(caveats) > _MOST_CAVEATS:
        caveats = [
            *caveats[: _MOST_CAVEATS - 1],
            f"and {len(caveats) - _MOST_CAVEATS + 1} more, which the report lists",
        ]
    rows = [
        ("Data", data),
        ("", f"{len(scores.labels)} activities{people}"),
        *accuracy_rows(scores),
        *caveat_rows(caveats),
        *footprint_rows(done.footprint),
        *validation_rows(done.validation),
        ("Files", ", ".join(path.name for path in (done.model, *done.sources, *done.image.files))),
        ("", f"in {done.model.parent}"),
        ("Report", str(done.report)),
    ]
    split = [] if scores.split == "subject" else ["--split", scores.split]
    return f"{table(rows)}\n\n{next_command('evaluate', *data_words, *split, '--model', 'forest')}"
