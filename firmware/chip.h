/* All that the main loop asks of a chip. Each folder of chips/ implements it. */
#ifndef CHIP_H
#define CHIP_H

#include <stdbool.h>
#include <stdint.h>

/* Starts the clock and the serial port. */
void chip_init(void);

/* Takes a received byte, if one is waiting. */
bool chip_serial_read(uint8_t *byte);

/* Sends a byte, and returns when the port can take another. */
void chip_serial_write(uint8_t byte);

/* Sleeps until a peripheral needs attention; returns at once if one already does. */
void chip_sleep(void);

#endif /* CHIP_H */
