/* The greatest x. */
SHARED int32_t window_highest(int16_t *open, const int16_t *x)
{
    int hop = x[0];
    for (int t = 1; t < HOP; t++) {
        hop = x[t] > hop ? x[t] : hop;
    }
    int greatest = hop;
    for (int age = 0; age < HOPS - 1; age++) {
        const int older = open[age];
        open[age] = (int16_t)greatest;
        greatest = older > hop ? older : hop;
    }
    return greatest;
}
