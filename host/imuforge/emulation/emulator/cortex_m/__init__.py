"""An emulated Cortex-M: its core, its interrupt controller and its time."""
