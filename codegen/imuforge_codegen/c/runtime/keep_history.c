/* Moves a signal's last `history` samples to the front, ahead of the next hop.
 * The volatile keeps compilers from turning the loop into a library call. */
SHARED void keep_history(volatile int16_t *samples, int history)
{
    for (int t = 0; t < history; t++) {
        samples[t] = samples[t + HOP];
    }
}
