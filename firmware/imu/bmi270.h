/* Starts a BMI270, which measures nothing until 8 KiB of Bosch's code is loaded into it. For Arduino only. */
#ifndef IMUFORGE_BMI270_H
#define IMUFORGE_BMI270_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    uint8_t address;
} bmi270_state;

bool bmi270_start(void *state, uint8_t address);

/* Its words need no correction. */
#define bmi270_correct 0

#ifdef __cplusplus
}
#endif

#endif /* IMUFORGE_BMI270_H */
