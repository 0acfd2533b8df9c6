"""A live run's latest events, for any number of pages to follow."""

import json
import threading
from collections import deque
from itertools import islice

_KEPT = 1000
"""Enough to fill the plot of a page that has just been opened. One that falls further behind misses some drawing."""


class EventBuffer:
    """A thread-safe ring buffer of events, as JSON."""

    def __init__(self) -> None:
        self._events: deque[str] = deque(maxlen=_KEPT)
        self._count = 0
        self._lock = threading.Lock()

    def add(self, kind: str, **content: object) -> None:
        text = json.dumps({"kind": kind, **content}, separators=(",", ":"))
        with self._lock:
            self._events.append(text)
            self._count += 1

    def since(self, seen: int) -> tuple[list[str], int]:
        """The events after the first `seen`, as JSON, and how many there have now been."""
        with self._lock:
            return list(islice(self._events, max(0, len(self._events) - (self._count - seen)), None)), self._count
