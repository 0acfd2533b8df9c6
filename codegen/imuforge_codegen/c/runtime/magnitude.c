/* The length of a sensor's x, y, z, rounded down; it saturates at 32767 as the axes do. */
static int16_t magnitude(const int16_t *axes)
{
    const int32_t x = axes[0], y = axes[1], z = axes[2];
    const uint32_t square = (uint32_t)(x * x) + (uint32_t)(y * y) + (uint32_t)(z * z);
    return (int16_t)(square >> 30 ? 32767 : square_root((int32_t)square));
}
