static int32_t absolute(int32_t value)
{
    return value < 0 ? -value : value;
}
