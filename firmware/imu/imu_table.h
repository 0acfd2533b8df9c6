/* The form of the tables in imu_parts.h, which imuforge generates for a board and a model, and imu.c follows. */
#ifndef IMU_TABLE_H
#define IMU_TABLE_H

#include <stdbool.h>
#include <stdint.h>

#include "imu.h"

typedef struct {
    uint8_t reg, value;
    uint16_t wait_ms; /* after the write */
} imu_write;

/* A part's bursts are read one after another into one buffer. */
typedef struct {
    uint8_t reg, size;
} imu_burst;

/* Where a word's two bytes lie in that buffer. The gain carries the axis's sign. */
typedef struct {
    uint8_t high, low;
    int16_t gain;
} imu_axis;

/* The frame's sensor number `sensor` is word * gain / 2^shift for each axis. shift is at least 1. */
typedef struct {
    uint8_t sensor, shift;
    imu_axis axes[3];
    imu_source source;
} imu_output;

typedef struct {
    uint8_t multiplexer, channels; /* a TCA9548A's address, or 0, and the byte that opens the way to the part */
    uint8_t address, id_register;
    uint8_t check_register, check_value; /* a setting that the part forgets when it loses power */
    uint8_t wake_count, id_count, setup_count, burst_count, output_count;
    uint16_t settle_ms;    /* from the set-up to a sound sample */
    const imu_write *wake; /* before the ID is read */
    const uint8_t *ids;
    const imu_write *setup;
    const imu_burst *bursts;
    const imu_output *outputs;

    /* For a part with code of its own: `start` runs before the set-up, and `correct` rewrites each sample's bytes. */
    bool (*start)(void *state, uint8_t address);
    void (*correct)(void *state, uint8_t *data);
    void *state;
} imu_part;

static inline int32_t imu_word(uint8_t high, uint8_t low)
{
    return (((int32_t)high << 8 | low) ^ 0x8000) - 0x8000;
}

static inline int32_t imu_clamp(int32_t value, int32_t least, int32_t most)
{
    return value < least ? least : value > most ? most : value;
}

#endif /* IMU_TABLE_H */
