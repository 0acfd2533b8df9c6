"""Gathers what must stand beside a result that is not an `Evaluation`, which has its own `caveats`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from ..reporter import Reporter, T

if TYPE_CHECKING:
    from ..learning.placement.results import Selection

_NO_BETTER = 0.01


class FaultKeeper(Reporter):
    """Passes warnings and progress on. It keeps the warnings in `messages`, and `inspect`'s in `faults` too."""

    def __init__(self, reporter: Reporter) -> None:
        self.messages: list[str] = []
        self.faults: list[str] = []
        self._reporter = reporter

    def warn(self, message: str) -> None:
        self.messages.append(message)
        self._reporter.warn(message)

    def fault(self, message: str) -> None:
        self.faults.append(message)
        self.warn(message)

    def track(self, items: Sequence[T], task: str) -> Iterable[T]:
        return self._reporter.track(items, task)


def selection_caveats(found: Selection) -> list[str]:
    no_better = f"the pick is no better than always naming the commonest class, which scores {found.baseline:.1%}"
    return [no_better] * (found.recommended.accuracy <= found.baseline + _NO_BETTER) + found.faults
