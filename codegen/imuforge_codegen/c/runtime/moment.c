/* Skew (order 3) or kurtosis (order 4) in Q8; 0 for a constant signal. This one reads the whole window:
 * it scales the deviations to fill 16 bits, so that each power is at most 2^30 however still the sensor. */
static int32_t moment(const int16_t *x, int32_t total, int32_t low, int32_t high, int32_t log_spread, int order)
{
    if (low == high) {
        return 0;
    }
    const int32_t above = high * WINDOW - total, below = total - low * WINDOW;
    int32_t up = 0;
    for (int32_t peak = above > below ? above : below; peak >> 29 == 0; peak <<= 1) {
        up++;
    }
    const int32_t gain = INT32_C(1) << up;
    int32_t powers = 0;
    for (int t = HOP - WINDOW; t < HOP; t++) {
        const int32_t deviation = ((int32_t)x[t] * WINDOW - total) * gain >> 15;
        const int32_t square = deviation * deviation >> 15;
        powers += (square * (order == 3 ? deviation : square) + (1 << (MOMENT_SHIFT - 1))) >> MOMENT_SHIFT;
    }
    if (powers == 0) {
        return 0;
    }
    const int32_t log_mean = log2_q12(powers < 0 ? -powers : powers) + MOMENT_LOG_SCALE;
    const int32_t log_variance = log_spread + (2 * up - 30) * 4096;
    const int32_t size = exp2_q12(log_mean + (order - 2) * INT32_C(15) * 4096 - (order * log_variance >> 1));
    return powers < 0 ? -size : size;
}
