/* a * x >> 12 for an x below 2^18, in two parts that each fit 32 bits. */
static int32_t times_q12(int32_t a, int32_t x)
{
    return (a >> 12) * x + ((a & 4095) * x >> 12);
}
