/* The dot product of (a, b, c) and (x, y, z), with each product shifted right by 12. */
SHARED int32_t dot(int32_t a, int32_t b, int32_t c, int32_t x, int32_t y, int32_t z)
{
    return times_q12(a, x) + times_q12(b, y) + times_q12(c, z);
}
