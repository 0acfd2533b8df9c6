/* Binds the model to imuforge's serial protocol. */
#include "har_shared.h"

#include "har_port.h"
#include "link/imuforge_link.h"

#if IMUFORGE_ENROLS
#include "har_remote.h"
#endif

/* The sensor is the user's affair. Calling it running lets `imuforge monitor` listen for its decisions. */
static const imuforge_health HEALTH = {.sensor = 1};

static har_state state;
static int16_t replayed[HAR_CHANNELS];
static uint8_t buffer[IMUFORGE_BUFFER_SIZE(HAR_FEATURES, HAR_CLASSES)];
static imuforge_link host;

#if IMUFORGE_ENROLS
static har_remote remote = {.state = &state};

static int enrol(uint8_t *payload, int room, bool repeated)
{
    return har_remote_answer(&remote, payload, room, repeated);
}
#endif

static void restart(void)
{
#if IMUFORGE_ENROLS || defined HAR_COUNTERS
    har_restart(&state);
#else
    har_init(&state);
#endif
}

/* A replay's steps are not the wearer's. */
static void reset(void)
{
    restart();
#ifdef HAR_COUNTERS
    har_count_clear(&state);
#endif
}

static int push(const int16_t *frame)
{
    return har_push(&state, frame);
}

static const imuforge_device DEVICE = {
    .board = "your firmware",
    .model_hash = HAR_MODEL_HASH,
    .rate_millihz = HAR_RATE_MILLIHZ,
    .channels = HAR_CHANNELS,
    .window = HAR_WINDOW,
    .hop = HAR_HOP,
    .feature_count = HAR_FEATURES,
    .class_count = HAR_CLASSES,
    .reset = reset,
    .push = push,
    .confidence = har_serial_confidence,
    .features = state.features,
    .scores = state.scores,
    .frame = replayed,
    .buffer = buffer,
    .health = &HEALTH,
    .write = har_port_write,
    .micros = har_port_micros,
#if IMUFORGE_ENROLS
    .enrol = enrol,
#endif
};

void har_port_opened(void)
{
#if IMUFORGE_ENROLS
    har_remote_start(&remote);
#else
    reset();
#endif
    imuforge_link_init(&host, &DEVICE);
}

#if IMUFORGE_ENROLS
int har_serial_keep_in(const har_storage *storage)
{
    remote.storage = storage;
    return har_remote_start(&remote);
}
#endif

#if IMUFORGE_ENROLS || defined HAR_COUNTERS
har_state *har_serial_state(void)
{
    return &state;
}
#endif

void har_serial_poll(void)
{
    /* Bounded, so that a line that never falls silent cannot keep the caller from its sensor. */
    uint8_t byte;
    for (int count = 0; count < 2 * IMUFORGE_MAX_PAYLOAD && har_port_read(&byte); count++) {
        imuforge_link_receive(&host, byte);
    }
}

int har_serial_push(const int16_t *frame)
{
    return host.replaying ? -1 : push(frame);
}

int har_serial_confidence(void)
{
    return har_confidence(&state);
}

void har_serial_restart(void)
{
    if (!host.replaying) {
        restart();
    }
}
