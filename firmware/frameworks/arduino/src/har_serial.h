/* The model on an Arduino, where `imuforge validate --port` can check it. har_shared.h has the other calls. */
#ifndef HAR_SERIAL_H
#define HAR_SERIAL_H

#include <Arduino.h>
#ifdef USE_TINYUSB
#include <Adafruit_TinyUSB.h> /* On these cores Serial is in this library, which is built only if a file includes it. */
#endif

#include "har_shared.h"

/* Prepares the model, and listens for a host on a port that is already open, such as Serial.
 * The sketch may print to that port, but must not read from it. */
void har_serial_begin(Stream &port);

#endif /* HAR_SERIAL_H */
