/* The sum of x^2. Each square fits 31 bits; the loop stays in 32 bits and counts its carries. */
SHARED int64_t window_squares(int64_t *open, const int16_t *x)
{
    uint32_t low = 0;
    uint32_t carries = 0;
    for (int t = 0; t < HOP; t++) {
        const uint32_t square = (uint32_t)((int32_t)x[t] * x[t]);
        low += square;
        carries += low < square;
    }
    const int64_t hop = (int64_t)carries << 32 | low;
    int64_t sum = hop;
    for (int age = 0; age < HOPS - 1; age++) {
        const int64_t older = open[age];
        open[age] = sum;
        sum = older + hop;
    }
    return sum;
}
