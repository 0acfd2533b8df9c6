/* The main loop, in two calls, for a program that has a loop of its own, as an Arduino sketch does. */
#ifndef FIRMWARE_H
#define FIRMWARE_H

#include "har.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Starts the chip and the sensors, and loads the stored calibration and enrolment. */
void firmware_begin(void);

/* Answers the host, and classifies a sample if one is waiting. With nothing to do, it sleeps as chip_sleep does.
 * Returns what har_push did for the board's own sample, which is -1 unless there is a decision. */
int firmware_poll(void);

/* The model's state, for har_confidence and the other calls in har.h. */
har_state *firmware_state(void);

#ifdef __cplusplus
}
#endif

#endif /* FIRMWARE_H */
