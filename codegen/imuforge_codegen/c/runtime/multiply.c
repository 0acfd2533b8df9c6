/* a * b for factors below 2^31, from 16-bit halves, so that no core needs a library for it. */
static int64_t multiply(uint32_t a, uint32_t b)
{
    const uint32_t a_high = a >> 16, a_low = a & 0xFFFFu;
    const uint32_t b_high = b >> 16, b_low = b & 0xFFFFu;
    const uint32_t middle = a_high * b_low + a_low * b_high;
    return ((int64_t)(a_high * b_high) << 32) + ((int64_t)middle << 16) + a_low * b_low;
}
