"""Faults in reading that a caller may be able to settle."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass

from imuforge_codegen.errors import ImuforgeError


@dataclass(frozen=True)
class Question:
    """Something that files leave open: the `flag` that tells it, a `guess` at its value, and the `reason` for that."""

    flag: str
    about: str
    guess: str
    reason: str = ""


class MissingOptionsError(ImuforgeError):
    """The files at `place` cannot be read until each of the `questions` is answered by a reading option."""

    def __init__(self, place: str, questions: Sequence[Question]) -> None:
        super().__init__(place, questions)
        self.place, self.questions = place, list(questions)

    @property
    def cause(self) -> str:
        """All that is missing, each with its best guess."""
        open_points = (
            f"{each.about} (best guess {each.guess}{f', as {each.reason}' if each.reason else ''})"
            for each in self.questions
        )
        return f"{self.place}: nothing tells {'; nor '.join(open_points)}"

    def __str__(self) -> str:
        guesses: dict[str, list[str]] = {}
        for question in self.questions:
            guesses.setdefault(question.flag, []).append(question.guess)
        flags = " ".join(f"{flag} {shlex.quote(','.join(values))}" for flag, values in guesses.items())
        return f"{self.cause}; check, and give {flags}"


class UnknownRateError(MissingOptionsError):
    """Among the questions is the rate of files that have no time column."""


class NoSpaceError(ImuforgeError):
    """The temporary folder is full, which is no fault of the file that was being read."""
