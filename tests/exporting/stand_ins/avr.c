/* Runs `avr CHIP IMAGE.bin [BUS EEPROM]` on simavr at 16 MHz. UART0 is the socket on standard input, at 115200 baud.
 *
 * BUS is the number of a socket, at whose other end tests/support/avr.py plays a Mega's I2C bus. EEPROM is a file that
 * keeps the chip's from one run to the next.
 */
#include <simavr/avr_eeprom.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_twi.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <stdio.h>
#include <string.h>

#include "line.h"

enum { CYCLES_A_BYTE = 16000000 / 115200 * 11 }; /* simavr counts a parity bit too */
enum { START, WRITE, READ, STOP, PULSE, HELD_LOW };
enum { SCL = 1 << 0, SDA = 1 << 1 }; /* of port D */

static avr_t *avr;
static int bus;
static const char *eeprom_path;
static uint8_t eeprom[4096];

static void on_output(avr_irq_t *irq, uint32_t value, void *unused)
{
    line_send(&(uint8_t){value}, 1);
}

static uint8_t ask_bus(uint8_t event, uint8_t byte)
{
    const uint64_t message[] = {avr->cycle / 16, event, byte};
    if (send(bus, message, sizeof message, MSG_NOSIGNAL) < 0 || recv(bus, &byte, 1, 0) != 1) {
        exit(0);
    }
    return byte;
}

static void pull_lines(void)
{
    avr_ioport_external_t pulled = {.name = 'D', .mask = SCL | SDA, .value = ask_bus(HELD_LOW, 0) ? SCL : SCL | SDA};
    avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL('D'), &pulled);
}

static void on_i2c(avr_irq_t *output, uint32_t value, void *input)
{
    const avr_twi_msg_t sent = (avr_twi_msg_irq_t){.u.v = value}.u.twi;
    if (sent.msg & TWI_COND_STOP) {
        ask_bus(STOP, 0);
    } else if (sent.msg & TWI_COND_READ) {
        avr_raise_irq(input, avr_twi_irq_msg(TWI_COND_READ, sent.addr, ask_bus(READ, 0)));
    } else {
        const uint8_t taken = sent.msg & TWI_COND_START ? ask_bus(START, sent.addr) : ask_bus(WRITE, sent.data);
        avr_raise_irq(input, avr_twi_irq_msg(TWI_COND_ACK, sent.addr, taken));
        if (!taken) {
            pull_lines();
        }
    }
}

/* For a program that frees the bus by hand. */
static void on_direction(avr_irq_t *irq, uint32_t outputs, void *unused)
{
    if (outputs & ~irq->value & SCL) {
        ask_bus(PULSE, 0);
    }
    pull_lines();
}

static void save_eeprom(void)
{
    avr_ioctl(avr, AVR_IOCTL_EEPROM_GET, &(avr_eeprom_desc_t){.ee = eeprom, .size = sizeof eeprom});
    fwrite(eeprom, 1, sizeof eeprom, fopen(eeprom_path, "wb"));
}

static void attach_bus_and_eeprom(void)
{
    avr_irq_t *twi = avr_io_getirq(avr, AVR_IOCTL_TWI_GETIRQ(0), 0);
    avr_irq_register_notify(twi + TWI_IRQ_OUTPUT, on_i2c, twi + TWI_IRQ_INPUT);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('D'), IOPORT_IRQ_DIRECTION_ALL), on_direction, 0);

    FILE *kept = fopen(eeprom_path, "rb");
    if (kept && fread(eeprom, sizeof eeprom, 1, kept)) {
        avr_ioctl(avr, AVR_IOCTL_EEPROM_SET, &(avr_eeprom_desc_t){.ee = eeprom, .size = sizeof eeprom});
    }
    atexit(save_eeprom);
}

int main(int count, char **arguments)
{
    static uint8_t image[1 << 18];
    avr = avr_make_mcu_by_name(arguments[1]);
    avr_init(avr);
    avr->frequency = 16000000;
    avr_loadcode(avr, image, fread(image, 1, sizeof image, fopen(arguments[2], "rb")), 0);

    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &(uint32_t){0});
    avr_irq_t *uart = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), 0);
    avr_irq_register_notify(uart + UART_IRQ_OUTPUT, on_output, NULL);
    if (count == 5) {
        bus = atoi(arguments[3]);
        eeprom_path = arguments[4];
        attach_bus_and_eeprom();
    }

    for (avr_cycle_count_t next = 0; avr_run(avr) < cpu_Done;) {
        uint8_t byte;
        if (avr->cycle >= next) {
            next = avr->cycle + CYCLES_A_BYTE;
            if (line_receive(&byte)) {
                avr_raise_irq(uart + UART_IRQ_INPUT, byte);
            }
        }
    }
    return 1;
}
