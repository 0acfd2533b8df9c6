"""Rewords the library's messages for the page: where one names a flag, the page names its own field."""

import re

FIELDS = {
    "--columns": ("columns", "Columns"),
    "--units": ("units", "Units"),
    "--data-rate": ("rate", "Sample rate"),
    "--names": ("names", "File names"),
    "--dates": ("dates", "Dates"),
    "--decimal": ("decimal", "Decimal mark"),
    "--encoding": ("encoding", "Encoding"),
    "--mounting": ("mounting", "Mounting"),
    "--window": ("window", "Window"),
    "--hop": ("hop", "Hop"),
    "--rate": ("rate", "Rate"),
    "--sensors": ("sensors", "Sensors"),
    "--background": ("background", "Everything else"),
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


def _field_for(word: str) -> str:
    if word in FIELDS:
        return f"“{FIELDS[word][1]}”"
    return word if word.startswith("`") else f"the command line's {word}"
