"""The nRF52840."""

from typing import Any

from ...serial_line import SerialLine
from .nrf.chip import Nrf52


def make(job: dict[str, Any], line: SerialLine) -> Nrf52:
    return Nrf52(job, line, pins=48, sections=[2] * 8 + [6], revision=5)
