"""Matches the pattern of `--names` against the end of a path."""

import os
import re
from functools import lru_cache
from pathlib import Path

from imuforge_codegen.errors import ImuforgeError

from ..recording import tidy_name

_FIELDS = ("subject", "label", "position", "sensor", "take")
_MOST_WILDCARDS = 8


def match_name(pattern: str, shown: str) -> re.Match[str] | None:
    """Match a path as its user knows it. Where several readings fit, each field is one word, the earliest that can."""
    path = whole_path(shown)
    return next(filter(None, (form.search(path) for form in _forms(pattern))), None)


def whole_path(shown: str) -> str:
    return tidy_name(printable(os.path.normpath(Path(shown).absolute()).replace(os.sep, "/")))


def printable(name: str) -> str:
    """A file's name, with escapes for any bytes that are not text."""
    return name.encode(errors="backslashreplace").decode()


@lru_cache(16)
def _forms(pattern: str) -> list[re.Pattern[str]]:
    """The pattern with fields that hold none of the marks beside them, and then with fields that hold anything."""
    parts = re.split(
        r"(\{[^{}]*\}|\*+)", tidy_name(pattern).replace("\\", "/").lstrip("/").replace("{kind}", "{sensor}")
    )
    fields = [part[1:-1] for part in parts[1::2] if part[0] == "{"]
    if not fields or set(fields) - set(_FIELDS) or len(set(fields)) < len(fields) or len(parts) > 2 * _MOST_WILDCARDS:
        raise ImuforgeError(
            f"--names cannot take {pattern!r}; use {', '.join(f'{{{name}}}' for name in _FIELDS)} at most once each, "
            "and a few *, as in {subject}_{label}_*.csv"
        )
    forms, lasts = [], []
    for is_strict in (True, False):
        spelled = list(map(re.escape, parts))
        for at in range(1, len(parts), 2):
            marks = re.sub(r"[^\W_]", "", parts[at - 1][-1:] + parts[at + 1][:1]) if is_strict else ""
            # Nothing parts a star from a field that touches it, so such a star takes all that it can.
            star = "[^/]*?" if is_strict and (parts[at + 1] or at + 2 == len(parts)) else "[^/]*"
            spelled[at] = star if parts[at][0] == "*" else f"(?P<{parts[at][1:-1]}>[^/{re.escape(marks)}]+?)"
        forms.append("".join(spelled))
        if is_strict and len(parts) > 3 and parts[-2][0] == "*" and re.fullmatch("[-_ ]", parts[-3]):
            lasts.append("".join([*spelled[:-3], spelled[-1]]).replace("[^/", "[^./"))  # `_*` may stand for nothing
    return [re.compile(rf"(?:^|/){form}(?:\.[A-Za-z]\w{{0,6}}){{0,2}}$", re.IGNORECASE) for form in forms + lasts]
