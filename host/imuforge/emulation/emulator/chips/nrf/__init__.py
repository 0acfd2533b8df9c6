"""The peripherals of the nRF51 and nRF52, as far as the firmware uses them.

They are strict: firmware that skips a step is as silent here as on a chip, and one that touches a register that is
not emulated is stopped. Offsets, bits and reset values: NordicSemiconductor/nrfx at aa83d4d,
bsp/stable/mdk/nrf51.svd, nrf52833.svd and nrf52840.svd.
"""
