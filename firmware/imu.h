/* All that the firmware asks of its sensors. */
#ifndef IMU_H
#define IMU_H

#include <stdint.h>

/* The numbers are those of the protocol's STATUS reply. */
typedef enum {
    IMU_NONE = 0,      /* the image has no driver, and is for replay only */
    IMU_OK = 1,
    IMU_ABSENT = 2,    /* a sensor that the frame needs does not answer, or has an unknown ID */
    IMU_BUS_ERROR = 3, /* a transfer failed, or a sensor has lost its settings */
} imu_status;

/* Finds the sensors and sets their range and rate, and returns when they have a sample to give.
 * The main loop calls it at boot and again after any failure. */
imu_status imu_start(void);

/* Takes the newest sample: the frame that har.h describes. Called from an interrupt, at the model's rate. */
imu_status imu_read(int16_t *frame);

/* The part behind one sensor of the frame, by which a calibration finds that sensor's offsets. */
typedef struct {
    uint16_t id;    /* from the part's place on the bus and the kind of sensor, so the same under every model */
    int8_t axes[3]; /* the frame's x, y and z among the part's own, which count from 1; negative if reversed */
    uint8_t shift;  /* a stored offset times gain / 2^shift is in the frame's counts. shift is at least 1 */
    int16_t gain;
} imu_source;

/* The source of the frame's sensor with this number, or null if imu_start has found none. */
const imu_source *imu_source_of(int sensor);

#endif /* IMU_H */
