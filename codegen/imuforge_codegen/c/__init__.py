"""The C99 back end. `emit.py` fills `templates`, and copies in the functions of `runtime` that the model calls."""

from .emit import emit_c
from .syntax import string_literal

__all__ = ["emit_c", "string_literal"]
