"""Builds a board's firmware: a bare-metal image, or MicroPython files."""
