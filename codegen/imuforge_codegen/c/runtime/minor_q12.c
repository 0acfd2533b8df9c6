/* One axis of the cross product of two vectors in Q12. */
static int32_t minor_q12(int32_t a, int32_t b, int32_t c, int32_t d)
{
    return (a * b - c * d) >> 12;
}
