/* The sum of x. */
SHARED int32_t window_total(int32_t *open, const int16_t *x)
{
    int32_t hop = 0;
    for (int t = 0; t < HOP; t++) {
        hop += x[t];
    }
    return slide_sum(open, hop, 0);
}
