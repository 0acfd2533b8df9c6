/* The sum of |x[t] - x[t - 1]|. */
SHARED int32_t window_changes(int32_t *open, const int16_t *x)
{
    int32_t hop = 0;
    int32_t step = 0;
    for (int t = HOP - 1; t >= 0; t--) {
        hop += step;
        step = (int32_t)x[t] - x[t - 1];
        step = step < 0 ? -step : step;
    }
    return slide_sum(open, hop, step);
}
