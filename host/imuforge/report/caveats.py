"""Gathers the faults that must stand beside a trained model, which has no `caveats` of its own."""

from ..reporter import Fault, ProgressCollector


class FaultKeeper(ProgressCollector):
    """Passes warnings on as well as keeping them. Those of `inspect` are its `faults`."""

    @property
    def faults(self) -> list[str]:
        return [str(message) for message in self.messages if isinstance(message, Fault)]

    def warn(self, message: str) -> None:
        super().warn(message)
        self._reporter.warn(message)
