/* One state of the model in har.h, shared between your sensor and `imuforge validate --port`.
 * har_serial.h includes this file, and adds har_serial_begin(), which comes before any of these calls.
 *
 * Make all the calls from one thread, and none from an interrupt.
 */
#ifndef HAR_SHARED_H
#define HAR_SHARED_H

#include "har.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Answers a request from a host, if one has arrived. It never waits for one. Call it often. */
void har_serial_poll(void);

/* As har_push. While a host is replaying samples of its own, it drops the frame and returns -1. */
int har_serial_push(const int16_t *frame);

/* As har_confidence. */
int har_serial_confidence(void);

/* Starts the window afresh. Call it after any gap in the samples. It does not disturb a host's replay. */
void har_serial_restart(void);

#ifdef HAR_ENROL_WORDS
/* Loads the enrolment from `storage`, which must outlive the call, and lets `imuforge enrol --port` save there.
 * Returns what har_enrol_load does. */
int har_serial_keep_in(const har_storage *storage);
#endif

#if defined HAR_ENROL_WORDS || defined HAR_COUNTERS
/* The state, for the har_enrol and har_count functions. har_serial_restart keeps its enrolment, lesson and counts. */
har_state *har_serial_state(void);
#endif

#ifdef __cplusplus
}
#endif

#endif /* HAR_SHARED_H */
