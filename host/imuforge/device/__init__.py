"""Compiling, firmware images, the serial protocol, validation and the virtual board."""
