"""Maps registers that are so busy that the layers of Unicorn's Python binding would take a quarter of the time."""

import sys
from collections.abc import Callable
from typing import Any

_callbacks: list[object] = []
"""C holds these, and Python must not free them."""


def map_directly(engine: Any, base: int, size: int, read: Callable[..., int], write: Callable[..., None]) -> None:
    """As `engine.mmio_map`, which it falls back on, but the callbacks must not raise."""
    binding: Any = sys.modules.get("unicorn.unicorn_py3.unicorn")
    try:
        pair = binding.MMIO_READ_CFUNC(read), binding.MMIO_WRITE_CFUNC(write)
        failed = binding.uclib.uc_mmio_map(engine._uch, base, size, pair[0], None, pair[1], None)
        _callbacks.append(pair)
    except AttributeError:
        failed = True
    if failed:
        engine.mmio_map(base, size, read, None, write, None)
