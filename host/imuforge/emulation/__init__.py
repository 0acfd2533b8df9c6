"""Virtual boards: a firmware image on Unicorn, or MicroPython files under a real interpreter.

`boot` starts either. Bare-metal code runs in `emulator/`, a process of its own because Unicorn's core is under the GPL,
and MicroPython in `micropython/`. Both reach the host by one serial line, and the simulated sensors of `i2c/`.
"""
