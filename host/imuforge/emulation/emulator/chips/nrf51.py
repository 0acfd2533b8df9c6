"""The nRF51822."""

from typing import Any

from ...serial_line import SerialLine
from .nrf.chip import Nrf51


def make(job: dict[str, Any], line: SerialLine) -> Nrf51:
    return Nrf51(job, line)
