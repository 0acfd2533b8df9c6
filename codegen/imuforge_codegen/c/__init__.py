"""The C99 back end."""

from .emit import emit_c
from .text import string_literal

__all__ = ["emit_c", "string_literal"]
