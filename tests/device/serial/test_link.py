"""Opening a port does not reset the board. A faulty line is tested through `validate`."""

import pytest
import serial

from imuforge.device.serial import link


@pytest.mark.parametrize("windows", [False, True])
def test_opening_and_closing_never_leave_rts_asserted_alone(monkeypatch, windows):
    states = []

    class Port:
        is_open = False

        def __setattr__(self, name, value):
            super().__setattr__(name, value)
            if self.is_open:
                states.append((self.dtr, self.rts))

        def open(self):
            self.is_open = True

        def close(self):
            self.is_open = False

    monkeypatch.setattr(link, "_ON_WINDOWS", windows)
    monkeypatch.setattr(serial, "serial_for_url", lambda *_, **__: Port())
    with link.open_link("fake", 115200):
        assert states == ([(False, False), (True, False), (True, True)] if windows else [(True, True)])
    assert states[-1] == (True, not windows)
