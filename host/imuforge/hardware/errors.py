"""The failures to reach a board, real or virtual, and to fit firmware into it."""

from imuforge_codegen.errors import ImuforgeError


class LinkError(ImuforgeError):
    """The device cannot be reached or understood. This says nothing about its model."""


class TooBigError(ImuforgeError):
    """Firmware does not fit a board. `flash` and `ram` are budgets to train within instead, where one would help."""

    flash: int | None = None
    ram: int | None = None

    @classmethod
    def of(cls, message: str, flash: int | None = None, ram: int | None = None) -> "TooBigError":
        error = cls(message)
        error.flash, error.ram = flash, ram
        return error
