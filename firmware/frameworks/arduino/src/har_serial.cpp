/* Checked against arduino/ArduinoCore-avr 1.8.7: cores/arduino/Stream.h and HardwareSerial.h. */
#include "har_serial.h"

#include "har_port.h"

static Stream *line;

void har_serial_begin(Stream &port)
{
    line = &port;
    har_port_opened();
}

bool har_port_read(uint8_t *byte)
{
    const int received = line ? line->read() : -1;
    *byte = (uint8_t)received;
    return received >= 0;
}

/* Some cores spend a USB packet on each call, so a frame goes in pieces: small ones, for the sake of an Uno's RAM. */
void har_port_write(uint8_t byte)
{
    static uint8_t piece[16], length;
    piece[length++] = byte;
    if (byte == 0 || length == sizeof piece) {
        line->write(piece, length);
        length = 0;
    }
}

uint32_t har_port_micros(void)
{
    return (uint32_t)micros();
}
