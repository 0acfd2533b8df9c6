/* 1 - mean((x[t] - x[t - lag])^2) / (2 variance), in Q12 and no lower than -1; 0 for a constant signal. */
static int32_t autocorrelation(int64_t differences, int32_t log_spread, int32_t log_scale)
{
    if (log_spread == 0) {
        return 0;
    }
    const int32_t ratio = differences == 0 ? 0 : exp2_q12(log2_q12(differences) - log_spread + log_scale);
    return ratio < 8192 ? 4096 - ratio : -4096;
}
