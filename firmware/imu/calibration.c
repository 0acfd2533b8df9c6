#include "calibration.h"

#include "imu.h"

/* A record is these words, then two for each sensor (its id and x, then y and z), then zlib's CRC-32 of them all. */
enum { MARK, SEQUENCE, COUNT, FIRST };
#define OUR_MARK UINT32_C(0x01434649) /* "IFC", then the format's version */

enum { READ, WRITE, SOURCE };
enum { UNKNOWN_REQUEST = 1, BAD_LENGTH = 2 };
enum { MOST_SENSORS = (CALIBRATION_WORDS - FIRST - 1) / 2, LEAST_BYTES = 4 * (FIRST + 1) };

/* Where a sound record lies. With none, `words` and `sequence` are 0. */
typedef struct {
    int slot, words;
    uint32_t sequence;
} record;

/* The words of a slot's record, or 0 unless it is sound. */
static int sound_words(const calibration_storage *storage, int slot)
{
    const uint32_t count = storage->read(slot, COUNT);
    if (storage->read(slot, MARK) != OUR_MARK || count > MOST_SENSORS) {
        return 0;
    }
    const int last = FIRST + 2 * (int)count;
    uint32_t crc = UINT32_MAX;
    for (int word = 0; word < last; word++) {
        crc ^= storage->read(slot, word);
        for (int bit = 0; bit < 32; bit++) {
            crc = crc & 1 ? crc >> 1 ^ UINT32_C(0xEDB88320) : crc >> 1;
        }
    }
    return storage->read(slot, last) == ~crc ? last + 1 : 0;
}

static void find_newest(const calibration_storage *storage, record *newest)
{
    newest->slot = 1;
    newest->words = 0;
    newest->sequence = 0;
    for (int slot = 0; storage && slot < 2; slot++) {
        const int words = sound_words(storage, slot);
        const uint32_t sequence = storage->read(slot, SEQUENCE);
        if (words && sequence > newest->sequence) {
            newest->slot = slot;
            newest->words = words;
            newest->sequence = sequence;
        }
    }
}

static int16_t saturate(int32_t value)
{
    return (int16_t)(value < INT16_MIN ? INT16_MIN : value > INT16_MAX ? INT16_MAX : value);
}

/* From a sensor's two stored words to the frame's axes and counts. Halves round up. */
static void convert(const imu_source *source, uint32_t id_x, uint32_t y_z, int16_t *offsets)
{
    for (int index = 0; index < 3; index++) {
        const int axis = source->axes[index], own = axis < 0 ? -axis : axis;
        const int32_t stored = (int16_t)(own == 1 ? id_x >> 16 : own == 2 ? y_z : y_z >> 16);
        const int32_t product = (axis < 0 ? -stored : stored) * source->gain;
        offsets[index] = saturate((product + (INT32_C(1) << (source->shift - 1))) >> source->shift);
    }
}

void calibration_load(const calibration *self)
{
    record newest;
    find_newest(self->storage, &newest);
    for (int sensor = 0; sensor < self->sensors; sensor++) {
        const imu_source *source = imu_source_of(sensor);
        uint32_t id_x = 0, y_z = 0;
        for (int word = FIRST; source && word < newest.words - 1; word += 2) {
            if ((uint16_t)self->storage->read(newest.slot, word) == source->id) {
                id_x = self->storage->read(newest.slot, word);
                y_z = self->storage->read(newest.slot, word + 1);
            }
        }
        if (source) {
            convert(source, id_x, y_z, self->offsets + 3 * sensor);
        }
    }
}

void calibration_apply(const calibration *self, int16_t *frame)
{
    for (int channel = 0; channel < 3 * self->sensors; channel++) {
        frame[channel] = saturate((int32_t)frame[channel] - self->offsets[channel]);
    }
}

static uint32_t get_word(const uint8_t *bytes, int word)
{
    const uint8_t *at = bytes + 4 * word;
    return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

static uint8_t *put(uint8_t *at, uint32_t value, int size)
{
    for (; size > 0; size--, value >>= 8) {
        *at++ = (uint8_t)value;
    }
    return at;
}

/* Writes over the older slot, so a power cut at any moment leaves the old record or the new, whole. A request that is
 * sent again is no newer than what is stored, and so writes nothing. */
static void store(const calibration *self, const uint8_t *bytes, int words)
{
    record newest;
    find_newest(self->storage, &newest);
    if (self->storage && get_word(bytes, SEQUENCE) > newest.sequence) {
        self->storage->erase(!newest.slot);
        for (int word = 0; word < words; word++) {
            self->storage->write(!newest.slot, word, get_word(bytes, word));
        }
        calibration_load(self);
    }
}

static uint8_t *put_record(const calibration_storage *storage, uint8_t *at)
{
    record newest;
    find_newest(storage, &newest);
    *at++ = storage != 0;
    for (int word = 0; word < newest.words; word++) {
        at = put(at, storage->read(newest.slot, word), 4);
    }
    return at;
}

static uint8_t *put_source(const calibration *self, int sensor, uint8_t *at)
{
    const imu_source *source = sensor < self->sensors ? imu_source_of(sensor) : 0;
    if (source) {
        at = put(at, source->id, 2);
        for (int axis = 0; axis < 3; axis++) {
            *at++ = (uint8_t)source->axes[axis];
            at = put(at, (uint16_t)self->offsets[3 * sensor + axis], 2);
        }
    }
    return at;
}

int calibration_answer(const calibration *self, uint8_t *payload, int size)
{
    const int action = size > 0 ? payload[0] : READ, rest = size - 1;
    if (action > SOURCE) {
        return -UNKNOWN_REQUEST;
    }
    if (action == SOURCE && rest == 1) {
        return (int)(put_source(self, payload[1], payload) - payload);
    }
    if (action == WRITE && rest >= LEAST_BYTES && rest <= 4 * CALIBRATION_WORDS && (rest & 3) == 0) {
        store(self, payload + 1, rest >> 2);
    } else if (action != READ || rest != 0) {
        return -BAD_LENGTH;
    }
    return (int)(put_record(self->storage, payload) - payload);
}
