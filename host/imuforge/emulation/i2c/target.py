"""What the bus asks of anything on it."""

from abc import ABC, abstractmethod


class Target(ABC):
    """Anything that has an I2C address. It is made as if its power had come on at time 0."""

    cuts_power = False
    """Set by a power chip that has been told to switch the board off."""

    @abstractmethod
    def power_on(self, now_us: float) -> None:
        """Start afresh, with every setting lost."""

    @abstractmethod
    def start(self, now_us: float, read: bool) -> bool:
        """Its address has been sent. True to acknowledge."""

    @abstractmethod
    def write(self, byte: int) -> bool:
        """True to acknowledge."""

    @abstractmethod
    def read(self) -> int: ...

    @abstractmethod
    def stop(self) -> None: ...
