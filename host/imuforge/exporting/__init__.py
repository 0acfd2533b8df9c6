"""Writes a model as source code for a user's own firmware."""

from .targets import export

__all__ = ["export"]
