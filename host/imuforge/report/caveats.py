"""Gathers the faults that must stand beside a trained model, which has no `caveats` of its own."""

from collections.abc import Iterable, Sequence

from ..reporter import Fault, Reporter, T


class FaultKeeper(Reporter):
    """Passes warnings and progress on. It keeps the warnings in `messages`, and `inspect`'s in `faults` too."""

    def __init__(self, reporter: Reporter) -> None:
        self.messages: list[str] = []
        self._reporter = reporter

    @property
    def faults(self) -> list[str]:
        return [str(message) for message in self.messages if isinstance(message, Fault)]

    def warn(self, message: str) -> None:
        self.messages.append(message)
        self._reporter.warn(message)

    def track(self, items: Sequence[T], task: str) -> Iterable[T]:
        return self._reporter.track(items, task)
