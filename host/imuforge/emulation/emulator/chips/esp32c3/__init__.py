"""The ESP32-C3, from its ROM bootloader on. The host is on USB if the board has that port, and otherwise on UART0.

Offsets, fields and values at reset: espressif/svd at 104da3c, svd/esp32c3.svd. Firmware that skips a clock, a key or
the routing of a pin is as silent here as on a chip. An instruction takes one cycle of the core's clock.
"""

from .chip import Esp32c3

make = Esp32c3
