/* The main loop. Left alone, it classifies the board's own sensor and prints a line for each decision.
 * A host can take the model over to replay recordings through it.
 *
 * The build generates har.h from the model and board.h from the board's file in hardware/.
 */
#include "board.h"
#include "chip.h"
#include "har.h"
#include "imu.h"
#include "imuforge_link.h"

static har_state state;
static int16_t frame[HAR_CHANNELS];
static uint8_t buffer[IMUFORGE_BUFFER_SIZE(HAR_FEATURES, HAR_CLASSES)];
static imuforge_link host;

static void reset(void)
{
    har_init(&state);
}

static int push(const int16_t *counts)
{
    return har_push(&state, counts);
}

static int confidence(void)
{
    return har_confidence(&state);
}

static const imuforge_device DEVICE = {
    .board = BOARD_NAME,
    .write = chip_serial_write,
    .model_hash = HAR_MODEL_HASH,
    .rate_millihz = HAR_RATE_MILLIHZ,
    .channels = HAR_CHANNELS,
    .window = HAR_WINDOW,
    .hop = HAR_HOP,
    .feature_count = HAR_FEATURES,
    .class_count = HAR_CLASSES,
    .reset = reset,
    .push = push,
    .confidence = confidence,
    .features = state.features,
    .scores = state.scores,
    .frame = frame,
    .buffer = buffer,
};

static void print(const char *text)
{
    for (; *text != '\0'; text++) {
        chip_serial_write((uint8_t)*text);
    }
}

static void print_percent(int percent)
{
    const int tens = percent * 205 >> 11; /* percent / 10, with no divider */
    if (tens == 10) {
        print("10");
    } else if (tens > 0) {
        chip_serial_write((uint8_t)('0' + tens));
    }
    chip_serial_write((uint8_t)('0' + percent - 10 * tens));
    print("%");
}

static void classify_sample(void)
{
    const int decision = push(frame);
    if (decision >= 0) {
        print(har_label(decision));
        print(" ");
        print_percent(confidence());
        print("\r\n");
    }
}

int main(void)
{
    chip_init();
    reset();
    imuforge_link_init(&host, &DEVICE);
    const bool has_sensor = imu_start();
    print("imuforge on " BOARD_NAME);
    print(has_sensor ? "\r\n" : ": no sensor, replay only\r\n");

    for (;;) {
        uint8_t byte;
        if (chip_serial_read(&byte)) {
            imuforge_link_receive(&host, byte);
        } else if (!has_sensor || !imu_read(frame)) {
            chip_sleep();
        } else if (!host.replaying) {
            classify_sample();
        }
    }
}
