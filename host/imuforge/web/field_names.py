"""Rewords the library's messages for the page: where one names a flag, the page names its own field."""

import re
from typing import Any

from ..recordings.errors import MissingOptionsError, Question

FIELDS = {
    "--columns": ("columns", "Columns"),
    "--units": ("units", "Units"),
    "--data-rate": ("rate", "Sample rate"),
    "--names": ("names", "File names"),
    "--dates": ("dates", "Dates"),
    "--decimal": ("decimal", "Decimal mark"),
    "--encoding": ("encoding", "Encoding"),
    "--mounting": ("mounting", "Mounting"),
    "--events": ("events", "Gestures or falls"),
    "--window": ("window", "Window"),
    "--hop": ("hop", "Hop"),
    "--rate": ("rate", "Rate"),
    "--sensors": ("sensors", "Sensors"),
    "--background": ("background", "Everything else"),
    "--count": ("count", "Count steps or repetitions of"),
    "--board": ("for_board", "Keep to the chosen board"),
    "--model": ("model", "Head"),
    "--flash": ("flash", "Flash"),
    "--ram": ("ram", "RAM"),
    "--smooth": ("smooth", "Steady the decisions"),
    "--unknown": ("unknown", "Say unknown to strange motion"),
    "--port": ("port", "Port"),
    "--replay-only": ("replay_only", "For validation only"),
}
"""For each flag, its field's name in a request, and the words with which its label on the page begins."""

_PHRASES = {
    "--rate (or --data-rate)": "--data-rate",
    "--mounting any": "--mounting set to any way up",
    "give --events": "tick --events",
    "--port or --emulate": "--port",
    "--replay-only for `validate`": "--replay-only ticked",
    "run `imuforge flash --recorder`": "press “Flash the recorder” under Train",
    "with `imuforge flash`": "with a Flash button under Train",
    "with `imuforge inspect`": "under “The data set”",
}

_FLAG = re.compile(r"`[^`]*`|(?<![^\s(])--[a-z]+(?:-[a-z]+)*(?![\w-]|\.\w)")
"""A flag, or a command in backquotes, which stays as it is."""


def for_page(message: str) -> str:
    """The message with fields for flags. A flag that has no field is said to be the command line's."""
    for phrase, ours in _PHRASES.items():
        message = message.replace(phrase, ours)
    return _FLAG.sub(lambda found: _field_for(found[0]), message)


def refusal(error: Exception) -> dict[str, Any]:
    """An error for the page. Each of its `questions` has a `field` to fill with a `guess`, and the words to show."""
    if not (isinstance(error, MissingOptionsError) and all(each.flag in FIELDS for each in error.questions)):
        return {"error": for_page(str(error))}
    labels = ", ".join(dict.fromkeys(_field_for(each.flag) for each in error.questions))
    message = f"{error.place} cannot be read without {labels}; check the best guesses below, and press “Read again”"
    return {"error": message, "questions": list(map(_question, error.questions))}


def _question(asked: Question) -> dict[str, str]:
    text = f"{_field_for(asked.flag)}: nothing tells {asked.about}. The best guess is {asked.guess}"
    reason = f", as {asked.reason}." if asked.reason else "."
    return {"field": FIELDS[asked.flag][0], "guess": asked.guess, "text": for_page(text + reason)}


def _field_for(word: str) -> str:
    if word in FIELDS:
        return f"“{FIELDS[word][1]}”"
    return word if word.startswith("`") else f"the command line's {word}"
