/* For an image with no sensor driver: the model runs only on samples that a host replays. */
#include "imu.h"

bool imu_start(void)
{
    return false;
}

bool imu_read(int16_t *frame)
{
    (void)frame;
    return false;
}
