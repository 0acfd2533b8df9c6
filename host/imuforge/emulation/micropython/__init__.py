"""Virtual MicroPython boards, on MicroPython's Unix port."""
