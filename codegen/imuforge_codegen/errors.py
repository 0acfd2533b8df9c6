"""The base class of expected failures."""


class ImuforgeError(Exception):
    """A failure that the user can mend. Its message is one line: the cause, then the remedy."""
