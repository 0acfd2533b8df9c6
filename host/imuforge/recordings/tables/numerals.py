"""Parses numbers as people write them: with decimal commas, and marks between thousands."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..recording import Floats

MISSING = ["", "NaN", "nan", "NAN", "-nan", "NA", "N/A", "n/a", "#N/A", "null", "NULL"]
LARGEST = 1e30

_LONGEST = 100
_OTHER = {".": ",", ",": "."}
_NUMBER = re.compile(r"[-+\N{MINUS SIGN}]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
_SPACED = r"^[-+]?\d{1,3}(?:[ '\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\u2019]\d{3})+(?:[.,]\d*)?$"
_AMBIGUOUS = r"[-+]?[1-9]\d{0,2}[.,]\d{3}"
"""Either about one or about a thousand."""
_GROUPED = {mark: rf"[-+]?[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+(?:[{mark}]\d*)?" for mark, other in _OTHER.items()}
_SURE = {
    mark: re.compile(rf"(?!{_AMBIGUOUS}$)(?:[-+]?\d*[{mark}]\d+(?:[eE][-+]?\d+)?|{_GROUPED[mark]})$") for mark in _OTHER
}


class AmbiguousMarkError(ValueError):
    """Nothing tells whether the mark in this cell is a decimal one."""


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def parse_or_nan(cell: str) -> float:
    """A cell's value or NaN, for telling formats apart."""
    try:
        return float(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return np.nan


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell can only be using as its decimal one."""
    distinct = set(cells)
    return {mark for mark, sure in _SURE.items() if any(map(sure.match, distinct))}


def first_ambiguous(cells: Iterable[str]) -> str | None:
    return next((cell for cell in cells if re.fullmatch(_AMBIGUOUS, cell)), None)


def to_numbers(cells: Any, marks: set[str], given: str | None) -> tuple[Floats, NDArray[np.bool_]]:
    """A column of text as numbers, and which cells held something else. `marks` are those of the whole table."""
    import pandas as pd

    of_row, distinct = cells.fillna("").astype(str).factorize()
    text, values = pd.Series(distinct), np.full(len(distinct), np.nan)
    if "," not in (*marks, given) and "," not in "".join(distinct.tolist()):  # most cells then need no care
        values = pd.to_numeric(text.mask(text.str.len() > _LONGEST), errors="coerce").to_numpy(np.float64, copy=True)
    rest = np.flatnonzero(np.isnan(values))
    text = text.iloc[rest].str.strip().str.replace("\N{MINUS SIGN}", "-")
    try:
        values[rest] = _with_marks(text, marks, given)
    except AmbiguousMarkError as error:
        raise AmbiguousMarkError(int((of_row == error.args[0]).argmax()), error.args[1]) from None
    values[np.abs(values) > LARGEST] = np.nan
    unreadable = np.isnan(values)
    unreadable[rest] &= ~text.isin(MISSING).to_numpy()
    return values[of_row], unreadable[of_row]


def _with_marks(text: Any, marks: set[str], given: str | None) -> Any:
    import pandas as pd

    spaced = text.str.match(re.compile(_SPACED))
    text = text.mask(spaced, text[spaced].str.replace(r"[^-+\d.,]", "", regex=True))
    own, unsure = decimal_marks(text.tolist()), text[text.str.fullmatch(_AMBIGUOUS)]
    if own:
        mark = max(own, key=lambda mark: (mark in marks, mark))
    elif given or len(marks) == 1:
        mark = given or min(marks)
    elif len(unsure) and not marks and "," in unsure.iloc[0]:
        raise AmbiguousMarkError(unsure.index[0], unsure.iloc[0])
    else:
        mark = "," if text.str.contains(",", regex=False).any() else "."

    grouped = text.str.fullmatch(_GROUPED[mark])
    if not given and text[~grouped].str.contains(mark, regex=False).any():
        grouped.loc[unsure.index] = False  # among fractions, 1,234 is as likely a slip as a thousand
    plain = text.mask(grouped, text[grouped].str.replace(_OTHER[mark], ""))
    plain = plain.mask(plain.str.contains(_OTHER[mark], regex=False), "?").str.replace(",", ".")
    return pd.to_numeric(plain.mask(plain.str.len() > _LONGEST), errors="coerce").to_numpy(np.float64)
