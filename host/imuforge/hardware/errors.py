"""The failure to reach a board, real or virtual."""

from imuforge_codegen.errors import ImuforgeError


class LinkError(ImuforgeError):
    """The device cannot be reached or understood. This says nothing about its model."""
