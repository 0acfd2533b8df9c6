/* The sum of (x[t] - y[t - lag])^2 over the pairs that lie wholly in the window. Walking back through the
 * hop, each older window takes in the further pairs that reach into its past. Each square fits 32 bits. */
SHARED int64_t window_differences(int64_t *open, const int16_t *x, const int16_t *y, int lag)
{
    const int16_t *earlier = y - lag;
    uint32_t low = 0;
    uint32_t carries = 0;
    int64_t older = 0;
    int t = HOP;
    for (int age = 0;; age++, lag -= HOP) {
        const int first = lag > 0 ? lag : 0;
        while (t > first) {
            t--;
            const uint32_t difference = (uint32_t)((int32_t)x[t] - earlier[t]);
            const uint32_t square = difference * difference;
            low += square;
            carries += low < square;
        }
        const int64_t sum = older + ((int64_t)carries << 32 | low);
        if (age == HOPS - 1) {
            return sum;
        }
        older = open[age];
        open[age] = sum;
    }
}
