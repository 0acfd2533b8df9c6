"""The entry point, and the one place where a failure becomes a message and an exit status."""

import io
import json
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence

from imuforge_codegen.errors import BudgetError, ImuforgeError

from ..files import remove_abandoned
from ..recordings.errors import MissingOptionsError
from . import questions
from .outcome import Outcome
from .parser import parser, with_values_attached
from .terminal import TerminalReporter, one_line

DONE, CHECK_FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    """Runs one command line, and returns its exit status."""
    remove_abandoned()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a label must not crash a console that cannot show it
            stream.reconfigure(errors="backslashreplace")
    try:
        return _run_asking(with_values_attached(sys.argv[1:] if argv is None else argv))
    except ImuforgeError as error:
        print(f"imuforge: {one_line(str(error))}", file=sys.stderr)
    except BrokenPipeError:  # the reader, such as `head`, has what it wanted
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE
    except OSError as error:
        print(
            f"imuforge: {one_line(str(error))}; check the path, its permissions and the free space",
            file=sys.stderr,
        )
    except KeyboardInterrupt:
        print("imuforge: interrupted", file=sys.stderr)
        return INTERRUPTED
    return BAD_INPUT


def _run_asking(words: list[str]) -> int:
    """Runs a command. What its files leave open is asked for in a terminal, and else refused with the whole command."""
    top, answers, place = parser(), list[tuple[str, str]](), ""
    while True:
        arguments = top.parse_args(questions.with_answers(words, answers))
        try:
            status = _run(top, arguments)
        except MissingOptionsError as error:
            if not (more := questions.ask(error) if questions.can_ask(arguments) else []):
                guesses = [(question.flag, question.guess) for question in error.questions]
                command = questions.command(words, answers + guesses)
                raise ImuforgeError(f"{error.cause}; check, and run: {command}") from None
            answers, place = answers + more, place or error.place
        except (ImuforgeError, KeyboardInterrupt):
            if answers:
                questions.recall(answers)
            raise
        else:
            if answers:
                questions.save(answers, place)
            return status


def _run(top: ArgumentParser, arguments: Namespace) -> int:
    if arguments.version:
        from importlib.metadata import version

        print(f"imuforge {version('imuforge')}")
        return DONE
    if arguments.command is None:
        top.print_help()
        return DONE

    try:
        with TerminalReporter() as reporter:
            outcome = arguments.run(arguments, reporter)
        reporter.print_warnings(outcome.caveats, on_screen=not arguments.json)
    except BudgetError as error:
        outcome = Outcome({"smallest": {"flash": error.flash, "ram": error.ram}}, "", str(error))
    if arguments.json or outcome.text:
        print(json.dumps(outcome.result, default=os.fspath) if arguments.json else outcome.text, flush=True)
    if outcome.failure:
        print(f"imuforge: {one_line(outcome.failure)}", file=sys.stderr)
        return CHECK_FAILED
    return DONE
