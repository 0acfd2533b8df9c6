"""The nRF52833."""

from typing import Any

from ...serial_line import SerialLine
from .nrf.chip import Nrf52


def make(job: dict[str, Any], line: SerialLine) -> Nrf52:
    return Nrf52(job, line, pins=42, sections=[2] * 9, revision=1)
