"""What a command returns."""

from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..reporter import Reporter


@dataclass(frozen=True)
class Outcome:
    """What `--json` prints, what is printed otherwise, and the check that failed, if one did."""

    result: dict[str, Any]
    text: str
    failure: str | None = None


Run = Callable[[Namespace, Reporter], Outcome]
"""The type of a command's `run`."""
