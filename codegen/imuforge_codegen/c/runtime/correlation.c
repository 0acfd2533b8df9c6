/* Pearson's r in Q12, from twice the covariance (scaled as a spread) and the sum of the log spreads. */
static int32_t correlation(int64_t twice_covariance, int32_t log_spreads)
{
    if (twice_covariance == 0) {
        return 0;
    }
    const int32_t log_size = log2_q12(twice_covariance < 0 ? -twice_covariance : twice_covariance);
    int32_t size = exp2_q12(log_size - (log_spreads >> 1) + INT32_C(11) * 4096);
    size = size < 4096 ? size : 4096;
    return twice_covariance < 0 ? -size : size;
}
