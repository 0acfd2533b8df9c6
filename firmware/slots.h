/* The slots in the chip's flash: two for the calibration, and two for an enrolment. board.h says where they lie. */
#ifndef SLOTS_H
#define SLOTS_H

#include "board.h"
#include "calibration.h"
#include "chip.h"
#include "har.h"

#ifdef BOARD_CALIBRATION_ORIGIN
static uint32_t calibration_address(int slot, int word)
{
    return BOARD_CALIBRATION_ORIGIN + (uint32_t)slot * BOARD_CALIBRATION_STRIDE + 4 * (uint32_t)word;
}

static uint32_t calibration_read(int slot, int word)
{
    return chip_flash_read(calibration_address(slot, word));
}

static void calibration_erase(int slot)
{
    chip_flash_erase(calibration_address(slot, 0));
}

static void calibration_write(int slot, int word, uint32_t value)
{
    chip_flash_write(calibration_address(slot, word), value);
}

static const calibration_storage CALIBRATION_SLOTS = {calibration_read, calibration_erase, calibration_write};
#define CALIBRATION_STORAGE (&CALIBRATION_SLOTS)
#else /* the model needs the room */
#define CALIBRATION_STORAGE 0
#endif

#ifdef BOARD_SLOT_ORIGIN
static uint32_t slot_address(int slot, int word)
{
    return BOARD_SLOT_ORIGIN + (uint32_t)slot * BOARD_SLOT_STRIDE + 4 * (uint32_t)word;
}

static uint32_t slot_read(int slot, int word)
{
    return chip_flash_read(slot_address(slot, word));
}

static void slot_erase(int slot)
{
    for (int word = 0; word < HAR_ENROL_WORDS; word += BOARD_SLOT_PAGE / 4) {
        chip_flash_erase(slot_address(slot, word));
    }
}

static void slot_write(int slot, int word, uint32_t value)
{
    chip_flash_write(slot_address(slot, word), value);
}

static const har_storage SLOTS = {.read = slot_read, .erase = slot_erase, .write = slot_write};
#endif

#endif /* SLOTS_H */
