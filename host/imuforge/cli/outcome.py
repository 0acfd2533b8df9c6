"""What a command returns."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..reporter import Reporter


@dataclass(frozen=True)
class Outcome:
    """What `--json` prints, what is printed otherwise, and the check that failed, if one did.

    `caveats` are the warnings that `text` gives beside its figures, so that only `--json` has them on standard error.
    """

    result: dict[str, Any]
    text: str
    failure: str | None = None
    caveats: Sequence[str] = ()


Run = Callable[[Namespace, Reporter], Outcome]
"""The type of a command's `run`."""
