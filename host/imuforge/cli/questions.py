"""What files leave open: asked in a terminal and saved as their folder's mapping, or put into the command to run."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

import imuforge

from ..recordings.errors import MissingOptionsError, Question
from ..recordings.options import ReadOptions
from ..report.train_flags import flag_words
from .layout import command_line, quoted
from .terminal import one_line

Answers = Sequence[tuple[str, str]]
"""Each is a flag and its value."""


def can_ask(arguments: Namespace) -> bool:
    return bool(sys.stdin and sys.stdin.isatty() and sys.stderr.isatty() and not arguments.json)


def ask(error: MissingOptionsError) -> list[tuple[str, str]]:
    """The user's answers, or none if they would rather have the command."""
    _say(f"{error.place} does not tell all that is needed to read it:")
    for question in error.questions:
        _say(f"  {question.about}: {question.guess}?{f' ({question.reason})' if question.reason else ''}")
    try:
        if _prompt("Answer now? [Y/n] ").lower() not in ("", "y", "yes"):
            return []
        return [(question.flag, _answer(question)) for question in error.questions]
    except EOFError:
        _say("")
        return []


def _answer(question: Question) -> str:
    from ..recordings.assembly.unit_inference import require_known_units
    from ..recordings.tables.columns import given_channels

    quantity = question.guess.partition("=")[0] + "=" if question.flag == "--units" else ""
    while True:
        text = _prompt(f"{question.flag} {quantity}[{question.guess.removeprefix(quantity)}] ") or question.guess
        text = text if "=" in text else quantity + text
        try:
            options = ReadOptions().answered(question.flag, text)
            require_known_units(options.units)
            given_channels(options.columns)
        except imuforge.ImuforgeError as error:
            _say(str(error))
        else:
            return f"{options.rate_hz:g}" if options.rate_hz else text


def with_answers(words: Sequence[str], answers: Answers) -> list[str]:
    """A command's words with the answers' flags. The units share one."""
    units = ",".join(value for flag, value in answers if flag == "--units")
    flags = {flag: units if flag == "--units" else value for flag, value in answers}
    end = words.index("--") if "--" in words else len(words)
    return [*words[:end], *(word for pair in flags.items() for word in flag_words(*pair)), *words[end:]]


def command(words: Sequence[str], answers: Answers) -> str:
    return command_line(*with_answers(words, answers))


def save(answers: Answers, folder: str) -> None:
    """Add answers that have served to read a folder to its mapping. That of a single file would bind its neighbours."""
    from ..recordings.mapping import FILE_NAME

    if not Path(folder).is_dir():
        recall(answers)
        return
    file = Path(folder, FILE_NAME)
    try:
        options = imuforge.load_mapping(file) if file.exists() else ReadOptions()
        for flag, value in answers:
            options = options.answered(flag, value)
        imuforge.save_mapping(options, file)
    except (imuforge.ImuforgeError, OSError) as error:
        _say(f"Could not save the answers: {error}")
        recall(answers)
    else:
        _say(f"Saved the answers in {file}, which holds for that folder from now on")


def recall(answers: Answers) -> None:
    """Show answers that are not saved as flags."""
    _say(f"Next time, give {quoted(with_answers([], answers))}")


def _prompt(text: str) -> str:
    print(one_line(text), end="", file=sys.stderr, flush=True)
    if not (line := sys.stdin.readline()):
        raise EOFError
    return line.strip()


def _say(text: str) -> None:
    print(one_line(text), file=sys.stderr, flush=True)
