/* The sum of `count` samples of the window, from its `first`. x points to the window's last hop. */
SHARED int32_t slice_total(const int16_t *x, int first, int count)
{
    x += HOP - WINDOW + first;
    int32_t total = 0;
    for (int t = 0; t < count; t++) {
        total += x[t];
    }
    return total;
}
