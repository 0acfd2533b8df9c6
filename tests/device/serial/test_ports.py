"""Finding a board among the USB ports."""

import pytest

from imuforge import ImuforgeError
from imuforge.device.serial.ports import find_port
from imuforge.hardware.boards import load_board
from support.fake_device import plug_in


def test_a_port_is_found_by_its_usb_id_and_the_microbits_are_told_apart(usb):
    plug_in(usb, "modem", "1234:5678")
    plug_in(usb, "old", "0d28:0204", "9900000012")
    assert find_port(None) == find_port(None, load_board("microbit")) == "old"
    with pytest.raises(ImuforgeError, match=r"no microbit-v2 on USB \(it has modem, 1234:5678, old, microbit\)"):
        find_port(None, load_board("microbit-v2"))
    plug_in(usb, "new", "0d28:0204", "9904000034")
    assert find_port(None, load_board("microbit-v2")) == "new"
    with pytest.raises(ImuforgeError, match=r"more than one board on USB \(new, old\)"):
        find_port(None)
