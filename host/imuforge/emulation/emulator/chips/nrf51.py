"""The nRF51822."""

from typing import Any

from ...serial_line import Line
from .nrf.chip import Nrf51


def make(job: dict[str, Any], line: Line) -> Nrf51:
    return Nrf51(job, line)
