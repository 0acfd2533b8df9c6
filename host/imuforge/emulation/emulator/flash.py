"""The flash beyond a virtual board's image: an erase sets a page's bits, and a write can only clear some."""

import random
from collections import deque
from pathlib import Path
from typing import Any

ERASED = 0xFFFF_FFFF


class PowerCutError(Exception):
    """The board has lost its power. It comes back at once."""


class Flash:
    """Flash memory, as words by their address. All are erased at first, unless the scenario's storage has kept some."""

    def __init__(self, scenario: dict[str, Any], page: int) -> None:
        self.page = page
        self._file = Path(scenario["storage"], "flash.txt") if scenario["storage"] else None
        self._cuts = deque(scenario["power_cuts"])
        self._operations = 0
        self._random = random.Random(0)
        self._words: dict[int, int] = {}
        if self._file and self._file.exists():
            for line in self._file.read_text("ascii").splitlines():
                address, word = line.split()
                self._words[int(address, 16)] = int(word, 16)

    def read(self, address: int) -> int:
        return self._words.get(address, ERASED)

    def erase(self, address: int) -> None:
        first = address - address % self.page
        self._change({at: ERASED for at in self._words if first <= at < first + self.page})

    def write(self, address: int, word: int) -> None:
        self._change({address: self.read(address) & word})

    def _change(self, words: dict[int, int]) -> None:
        self._operations += 1
        cut = self._cuts.popleft() if self._cuts and self._cuts[0]["operation"] == self._operations else None
        if cut:
            self._operations = 0
            words = {at: self._partly_changed(self.read(at), word, cut["done"]) for at, word in words.items()}
        self._words |= words
        if self._file:
            with self._file.open("a", encoding="ascii") as log:  # a later line overrides an earlier one
                log.writelines(f"{at:x} {word:x}\n" for at, word in words.items())
        if cut:
            raise PowerCutError

    def _partly_changed(self, old: int, new: int, done: float) -> int:
        changed = sum(1 << bit for bit in range(32) if self._random.random() < done)
        return old & ~changed | new & changed
