"""Opens the live source that the user named."""

from contextlib import AbstractContextManager, nullcontext

from imuforge_codegen.errors import ImuforgeError

from ....recordings.reading import Data, as_recordings
from ....reporter import Reporter
from ...serial.link import check_timeout
from ...serial.protocol import BAUD
from .board import open_board
from .phone import open_phone
from .replay import ReplaySource
from .source import Source


def open_source(
    *,
    port: str | None = None,
    phyphox: str | None = None,
    replay: Data | None = None,
    timeout_s: float | None = None,
    reporter: Reporter,
) -> AbstractContextManager[Source]:
    """Open a board's port, a phone or a replay. With none given, it is the one board on USB."""
    if sum(given is not None for given in (port, phyphox, replay)) > 1:
        raise ImuforgeError("samples come from one source; give only one of --port, --phyphox and --replay")
    check_timeout(timeout_s)
    if phyphox is not None:
        return open_phone(phyphox, timeout_s, reporter)
    if replay is not None:
        return nullcontext(ReplaySource(as_recordings(replay, reporter=reporter), reporter, timeout_s))
    return open_board(port, BAUD, timeout_s, reporter)
