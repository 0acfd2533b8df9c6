// Classifies the board's own sensors, prints a line for each decision, and answers imuforge's commands.
// This file is yours: exporting again rewrites src/, and leaves it alone. src/har.h is the model's manual.
#include "src/firmware.h"

void setup() {
  firmware_begin();
}

// Samples are taken in the background, and wait 150 ms for loop() to come round. So keep it short, with no delay().
// It may print to Serial, but must not read from it, nor use the sensors' I2C bus.
void loop() {
  const int decision = firmware_poll();
  if (decision != -1) {
    // Act on it here. har_label(decision) is its name, and har_confidence(firmware_state()) a percentage.
  }
}
