/* 100 * part / whole, rounded down, for a part no larger than a whole below 2^24: a search, not a division. */
static int percent(int32_t part, int32_t whole)
{
    int found = 0;
    for (int step = 64; step > 0; step >>= 1) {
        if ((found + step) * whole <= 100 * part) {
            found += step;
        }
    }
    return found;
}
