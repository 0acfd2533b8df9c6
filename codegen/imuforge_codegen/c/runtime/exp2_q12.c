/* 2 to the power of a Q12 exponent below 30, to the nearest integer; 0 for a negative exponent. */
static int32_t exp2_q12(int32_t exponent)
{
    if (exponent < 0) {
        return 0;
    }
    const uint16_t *knot = &EXP2_TABLE[exponent >> 7 & 31];
    const int32_t mantissa = 32768 + knot[0] + ((knot[1] - knot[0]) * (exponent & 127) >> 7);
    return ((mantissa << 15 >> (29 - (exponent >> 12))) + 1) >> 1;
}
