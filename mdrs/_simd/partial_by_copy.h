/* Loads and stores of less than a vector, for instruction sets without byte masks. */

INLINE void copy_short(char *dst, const char *src, ptrdiff_t bytes)
{
    UNROLL for (int bit = 4; bit >= 0; bit--)
        if ((1 << bit) < VEC_BYTES && bytes >> bit & 1) {
            memcpy(dst, src, (size_t)1 << bit);
            dst += 1 << bit;
            src += 1 << bit;
        }
}

KERNEL vec vec_load_partial(const void *p, ptrdiff_t bytes)
{
    char buffer[VEC_BYTES] = {0};
    copy_short(buffer, p, bytes);
    return vec_load(buffer);
}

KERNEL void vec_store_partial(void *p, vec x, ptrdiff_t bytes)
{
    char buffer[VEC_BYTES];
    vec_store(buffer, x);
    copy_short(p, buffer, bytes);
}
