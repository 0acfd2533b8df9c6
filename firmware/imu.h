/* All that the main loop asks of a sensor driver. Each file of imu/ implements it. */
#ifndef IMU_H
#define IMU_H

#include <stdbool.h>
#include <stdint.h>

/* Starts sampling at the model's rate, and arranges for each sample to end chip_sleep.
 * Returns false if there is no sensor. */
bool imu_start(void);

/* Takes the next sample, if one is ready: HAR_CHANNELS counts, in the order and scale that har.h states. */
bool imu_read(int16_t *frame);

#endif /* IMU_H */
