/* Takes each sensor's offset out of its samples: those that `imuforge calibrate` measured and stored on this board.
 *
 * It knows no chip and no model. Of the sensor driver it needs only imu_source_of. docs/reference/protocol.md has the
 * record and the CALIBRATE request, and imuforge_calibration.py is its twin.
 */
#ifndef CALIBRATION_H
#define CALIBRATION_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The longest record, which has 27 sensors. */
#define CALIBRATION_WORDS 58

/* Two slots, 0 and 1, of CALIBRATION_WORDS words each, that outlast the power. Erasing one must spare the other.
 * After an erase, words are written once each, in order. */
typedef struct {
    uint32_t (*read)(int slot, int word);
    void (*erase)(int slot);
    void (*write)(int slot, int word, uint32_t value);
} calibration_storage;

typedef struct {
    const calibration_storage *storage; /* or null, if there is none */
    int16_t *offsets;                   /* room for a count for each channel, all 0 at first */
    uint8_t sensors;                    /* in the frame, with three channels each */
} calibration;

/* Looks up the offsets of the parts that the driver has found. Call it whenever imu_start has succeeded. */
void calibration_load(const calibration *self);

/* Subtracts the offsets from a frame of the board's own sensors, and saturates. */
void calibration_apply(const calibration *self, int16_t *frame);

/* What an imuforge_device's `calibrate` does. The reply takes up to 1 + 4 * CALIBRATION_WORDS bytes. */
int calibration_answer(const calibration *self, uint8_t *payload, int size);

#ifdef __cplusplus
}
#endif

#endif /* CALIBRATION_H */
