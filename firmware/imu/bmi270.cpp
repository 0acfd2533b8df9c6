/* Arduino's library holds Bosch's code, and Bosch's own function to load it. imu.c then drives the part.
 * The library's class is not used, as it knows only one address, and sets the bus back to 100 kHz.
 *
 * Checked against arduino-libraries/Arduino_BMI270_BMM150 1.2.3: src/utilities/BMI270-Sensor-API.
 */
#include "bmi270.h"

#include <Arduino_BMI270_BMM150.h>

extern "C" {
#include "chip.h"
}

enum { MOST_BYTES = 14 }; /* the even number that fits a transfer, with the register */

static int8_t transfer(void *state, const uint8_t *out, uint8_t out_size, uint8_t *in, uint8_t in_size)
{
    const uint8_t address = static_cast<bmi270_state *>(state)->address;
    return chip_i2c_transfer(address, out, out_size, in, in_size) == I2C_OK ? BMI2_OK : BMI2_E_COM_FAIL;
}

static int8_t read_registers(uint8_t reg, uint8_t *data, uint32_t size, void *state)
{
    return transfer(state, &reg, 1, data, (uint8_t)size);
}

static int8_t write_registers(uint8_t reg, const uint8_t *data, uint32_t size, void *state)
{
    uint8_t bytes[1 + MOST_BYTES] = {reg};
    if (size > MOST_BYTES) {
        return BMI2_E_COM_FAIL;
    }
    memcpy(bytes + 1, data, size);
    return transfer(state, bytes, (uint8_t)(1 + size), nullptr, 0);
}

static void wait_us(uint32_t us, void *)
{
    delayMicroseconds(us);
}

bool bmi270_start(void *state, uint8_t address)
{
    static_cast<bmi270_state *>(state)->address = address;
    bmi2_dev device = {};
    device.intf = BMI2_I2C_INTF;
    device.intf_ptr = state;
    device.read = read_registers;
    device.write = write_registers;
    device.delay_us = wait_us;
    device.read_write_len = MOST_BYTES;
    return bmi270_init(&device) == BMI2_OK;
}
