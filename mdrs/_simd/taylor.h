/* The expansion of 256 coefficients in powers of x^16 + x, in one pass over memory.
 *
 * Dividing by x^high + x^(high / 16) adds term i to term i - 15 * high / 16. So terms meet only those in
 * their own class modulo 15, and a class of 17 or 18 fits in registers.
 */

INLINE void taylor_class(char *dst, ptrdiff_t dst_stride, const char *src, ptrdiff_t src_stride, int residue,
                         int undo)
{
    const int count = residue ? 17 : 18;
    vec x[18];
    UNROLL for (int t = 0; t < count; t++)
        x[t] = vec_load(src + (residue + 15 * t) * src_stride);
    UNROLL for (int step = 0; step < 4; step++) {
        const int reach = undo ? 1 << step : 8 >> step;
        UNROLL for (int i = 0; i < count; i++) {
            const int t = undo ? i : count - 1 - i;
            if (t >= reach && (residue + 15 * t) & 16 * reach)
                x[t - reach] = vec_xor(x[t - reach], x[t]);
        }
    }
    UNROLL for (int t = 0; t < count; t++)
        vec_store(dst + (residue + 15 * t) * dst_stride, x[t]);
}

KERNEL void taylor256(void *dst, ptrdiff_t dst_stride, const void *src, ptrdiff_t src_stride, ptrdiff_t bytes,
                      int undo)
{
    for (ptrdiff_t next = 0; next < bytes; next += VEC_BYTES) {
        const ptrdiff_t at = next + VEC_BYTES <= bytes ? next : bytes - VEC_BYTES;
        /* Volatile, or the compiler keeps all 512 row offsets on the stack. */
        volatile ptrdiff_t to = dst_stride, from = src_stride;
        if (undo)
            UNROLL for (int residue = 0; residue < 15; residue++)
                taylor_class((char *)dst + at, to, (const char *)src + at, from, residue, 1);
        else
            UNROLL for (int residue = 0; residue < 15; residue++)
                taylor_class((char *)dst + at, to, (const char *)src + at, from, residue, 0);
    }
}
