"""The interface of a live source of samples."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext

from imuforge_codegen.errors import ImuforgeError
from imuforge_codegen.model import Model

from ....recordings.recording import Piece
from ....reporter import Reporter
from ..deciding import Decider
from .clock import SteadyClock


class Source(ABC):
    """Live samples, as a reader's pieces, on a clock that never runs backwards. Once `ended`, there are no more.

    `interruptions` counts the times that it stopped, and someone had to handle it to get it going again.
    """

    def __init__(self, name: str, reporter: Reporter, rate_hz: float | None = None) -> None:
        self.name = name
        self.ended = False
        self.interruptions = 0
        self._reporter = reporter
        self._clock = SteadyClock(name, rate_hz)

    @abstractmethod
    def read(self) -> list[Piece]:
        """What has come since the last call, after a brief wait. It may be nothing."""

    def flush(self) -> list[Piece]:
        """End the run, and give what was held back to wait for later samples."""
        return self._clock.cut()

    @property
    def filled(self) -> int:
        """How many missing samples have been interpolated."""
        return self._clock.filled

    def deciding(self, model: Model) -> AbstractContextManager[Decider]:
        """The decider to run a model on this source's samples."""
        return nullcontext(Decider(model, self._reporter))

    def flow(self, enough: Callable[[], bool]) -> Iterator[list[Piece]]:
        """Each `read` in turn. A `flush` comes last, even before an error."""
        try:
            while not (self.ended or enough()):
                yield self.read()
        except ImuforgeError:
            yield self.flush()
            raise
        yield self.flush()
