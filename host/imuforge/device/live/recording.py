"""`record`: labelled takes from a board, a phone or a replay, in the tree that training reads."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from imuforge_codegen.errors import ImuforgeError

from ...files import PathLike, require_writable
from ...reporter import DEFAULT_REPORTER, Reporter
from ..serial.protocol import BAUD
from .board_takes import record_from_board
from .take_length import ACTIVITY_S, take_length_s
from .takes import Take, take_folder

_LONGEST_S = 24 * 3600
_TAKES, _MOST_TAKES, _BETWEEN_TAKES_S = 10, 1000, 2


def record(
    folder: PathLike,
    subject: str,
    activities: Sequence[str],
    *,
    seconds: float = ACTIVITY_S,
    events: bool = False,
    takes: int | None = None,
    countdown_s: int = 5,
    positions: Sequence[str] = (),
    port: str | None = None,
    baud: int = BAUD,
    timeout_s: float | None = None,
    phyphox: str | None = None,
    replay: PathLike | None = None,
    ready: Callable[[str], object] | None = None,
    reporter: Reporter = DEFAULT_REPORTER,
) -> list[Take]:
    """Record each activity in turn into `<folder>/<subject>/<activity>/`, under the next free number.

    Each lasts `seconds` (30). With `events`, each is a gesture: there are `takes` (10) of it, one after another, of
    `seconds` (4) and with a short countdown, and `ready` is called before the first only.
    `positions` renames the device's, in order. `ready(activity)` may hold back each countdown, and the prompts go
    to `reporter.tell`. On an interrupt or a broken link, the samples so far are written before the error is raised.
    In place of a board, `phyphox` is the address of a phone, and `replay` a recording to play in real time.
    `timeout_s` is how long a board (6) or a phone (60) may be silent. A board whose rate is 1% off gets a warning.
    """
    if takes is not None and not (events and 0 < takes <= _MOST_TAKES):
        raise ImuforgeError(f"--takes is how often to make each gesture; give from 1 to {_MOST_TAKES}, with --events")
    seconds = take_length_s(seconds, events)
    if not (1 <= seconds <= _LONGEST_S and 0 <= countdown_s <= _LONGEST_S):
        raise ImuforgeError(
            f"cannot record for {seconds:g} s after a countdown of {countdown_s:g} s; "
            f"give --seconds from 1 and --countdown from 0, each up to {_LONGEST_S}"
        )
    if not activities or isinstance(activities, str):
        raise ImuforgeError("nothing to record; give a list of activities")
    folders = [take_folder(folder, subject, activity) for activity in activities]
    for each in folders:
        require_writable(each)  # now, and not after someone has done the exercise
    if events:
        reporter.tell("At each Go, make the gesture once, and then hold still")
        folders = [each for each in folders for _ in range(takes or _TAKES)]
        countdown_s, ready = min(countdown_s, _BETWEEN_TAKES_S), ready and lru_cache(maxsize=1)(ready)

    if phyphox is not None or replay is not None:  # imported here, since a board needs none of it
        from .source_takes import record_from_source
        from .sources.opening import open_source

        with open_source(port=port, phyphox=phyphox, replay=replay, timeout_s=timeout_s, reporter=reporter) as source:
            return record_from_source(source, folders, seconds, countdown_s, positions, ready, reporter)

    return record_from_board(port, baud, timeout_s, folders, seconds, countdown_s, positions, ready, reporter)
