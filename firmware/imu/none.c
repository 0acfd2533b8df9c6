/* For a model that the board's sensors cannot feed: it runs only on samples that a host replays. */
#include "imu.h"

imu_status imu_start(void)
{
    return IMU_NONE;
}

imu_status imu_read(int16_t *frame)
{
    (void)frame;
    return IMU_NONE;
}

const imu_source *imu_source_of(int sensor)
{
    (void)sensor;
    return 0;
}
