/* part / whole with `bits` fractional bits, and at most 2^16 in size. `log_whole` is log2(whole) in Q12. */
SHARED int32_t share_of(int64_t part, int32_t log_whole, int32_t bits)
{
    if (part == 0) {
        return 0;
    }
    int32_t size = exp2_q12(log2_q12(part < 0 ? -part : part) - log_whole + bits * 4096);
    size = size < 65536 ? size : 65536;
    return part < 0 ? -size : size;
}
