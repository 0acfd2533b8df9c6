"""The fault that stops an emulated chip."""


class HaltError(Exception):
    """The firmware did something that stops a chip. The message is one line, for the user."""
