/* Up to four levels of the additive FFT in registers. _additive.pyx explains the algorithm. */

/* Divides the 2 * high terms x[0], x[step], ... by t^high + t^low, or undoes that. */
INLINE void FN(divide)(FN(block) *x, int step, int high, int low, int undo)
{
    UNROLL for (int count = 0; count < high; count++) {
        int i = undo ? high + count : 2 * high - 1 - count;
        x[(i - high + low) * step] = FN(add)(x[(i - high + low) * step], x[i * step]);
    }
}

/* Monomials to the Lin-Chung-Han basis of a Cantor basis, or back. */
INLINE void FN(convert)(FN(block) *x, int levels, int undo)
{
    if (levels == 2)
        FN(divide)(x, 1, 2, 1, undo);
    if (levels != 4)
        return;
    if (!undo) {
        FN(divide)(x, 1, 8, 2, 0);
        FN(divide)(x, 1, 4, 1, 0);
        FN(divide)(x + 8, 1, 4, 1, 0);
    }
    UNROLL for (int i = 0; i < 4; i++)
        FN(divide)(x + i, 4, 2, 1, undo);
    UNROLL for (int i = 0; i < 4; i++)
        FN(divide)(x + 4 * i, 1, 2, 1, undo);
    if (undo) {
        FN(divide)(x, 1, 4, 1, 1);
        FN(divide)(x + 8, 1, 4, 1, 1);
        FN(divide)(x, 1, 8, 2, 1);
    }
}

/* The butterflies of one block: x[i] with x[half + i]. */
INLINE void FN(butterfly_block)(const mdrs_field *f, FN(block) *x, int half, uint32_t twiddle, int kind)
{
    FN(block) *a = kind == MDRS_TRANSPOSED ? x + half : x, *b = kind == MDRS_TRANSPOSED ? x : x + half;
    if (kind != MDRS_FORWARD)
        UNROLL for (int i = 0; i < half; i++)
            b[i] = FN(add)(b[i], a[i]);
    if (twiddle) {
        FN(factor) factor = FN(factor_of)(f, twiddle);
        UNROLL for (int i = 0; i < half; i++)
            a[i] = FN(add_product)(a[i], factor, FN(prepare)(b[i]));
    }
    if (kind == MDRS_FORWARD)
        UNROLL for (int i = 0; i < half; i++)
            b[i] = FN(add)(b[i], a[i]);
}

/* The two branches differ only in what the compiler knows: it tests for an index once, not for each row. */
INLINE void FN(row_addresses)(char **addresses, mdrs_rows rows, ptrdiff_t first, int count)
{
    if (rows.index)
        UNROLL for (int i = 0; i < count; i++)
            addresses[i] = mdrs_row(rows, first + i);
    else
        UNROLL for (int i = 0; i < count; i++)
            addresses[i] = mdrs_row(rows, first + i);
}

/* `variant` selects the second direction of each kind: with conversion, or adding to dst. */
INLINE void FN(butterfly_columns)(const mdrs_field *f, char *const *dst, char *const *src, char *const *next,
                                  const uint16_t *twiddles, ptrdiff_t node, ptrdiff_t bytes, int variant,
                                  int kind, int levels)
{
    for (ptrdiff_t at = 0; at < bytes; at += BLOCK_BYTES) {
        FN(block) x[16];
        UNROLL for (int i = 0; i < 1 << levels; i++)
            x[i] = FN(load)(src[i] + at, BLOCK_BYTES);
        if (kind == MDRS_TRANSPOSED && next)
            UNROLL for (int i = 0; i < 1 << levels; i++)
                PREFETCH(next[i] + at);
        if (kind == MDRS_FORWARD && variant)
            FN(convert)(x, levels, 0);
        UNROLL for (int step = 0; step < levels; step++) {
            const int depth = kind == MDRS_FORWARD ? step : levels - 1 - step, half = 1 << (levels - 1 - depth);
            UNROLL for (int i = 0; i < 1 << depth; i++)
                FN(butterfly_block)(f, x + 2 * half * i, half, twiddles[(node << depth) + i], kind);
        }
        if (kind == MDRS_INVERSE && variant)
            FN(convert)(x, levels, 1);
        if (kind == MDRS_TRANSPOSED && variant)
            UNROLL for (int i = 0; i < 1 << levels; i++)
                x[i] = FN(add)(x[i], FN(load)(dst[i] + at, BLOCK_BYTES));
        UNROLL for (int i = 0; i < 1 << levels; i++)
            FN(store)(dst[i] + at, x[i], BLOCK_BYTES);
    }
}

#define BUTTERFLY_KERNEL(name, kind, levels)                                                          \
    KERNEL void FN(name##levels)(const mdrs_field *field, const mdrs_rows *dst, const mdrs_rows *src, \
                                 const uint16_t *twiddles, ptrdiff_t node, ptrdiff_t blocks,          \
                                 ptrdiff_t bytes, int variant, ptrdiff_t ahead)                       \
    {                                                                                                 \
        const mdrs_field f = *field;                                                                  \
        char *to[1 << levels], *from[1 << levels], *next[1 << levels];                                \
        for (ptrdiff_t block = 0; block < blocks; block++) {                                          \
            const int fetch = kind == MDRS_TRANSPOSED && block + 1 < blocks + (ahead >> levels);      \
            FN(row_addresses)(to, *dst, block << levels, 1 << levels);                                \
            FN(row_addresses)(from, *src, block << levels, 1 << levels);                              \
            if (fetch)                                                                                \
                FN(row_addresses)(next, *src, (block + 1) << levels, 1 << levels);                    \
            FN(butterfly_columns)(&f, to, from, fetch ? next : NULL, twiddles, node + block, bytes,   \
                                  variant, kind, levels);                                             \
        }                                                                                             \
    }
#define BUTTERFLY_KERNELS(name, kind) \
    BUTTERFLY_KERNEL(name, kind, 1)   \
    BUTTERFLY_KERNEL(name, kind, 2)   \
    BUTTERFLY_KERNEL(name, kind, 3)   \
    BUTTERFLY_KERNEL(name, kind, 4)
BUTTERFLY_KERNELS(forward, MDRS_FORWARD)
BUTTERFLY_KERNELS(inverse, MDRS_INVERSE)
BUTTERFLY_KERNELS(transposed, MDRS_TRANSPOSED)

KERNEL void FN(butterflies)(const mdrs_field *f, mdrs_direction direction, int levels, mdrs_rows dst,
                            mdrs_rows src, const uint16_t *twiddles, ptrdiff_t node, ptrdiff_t blocks, ptrdiff_t n,
                            ptrdiff_t ahead)
{
    typedef void kernel(const mdrs_field *, const mdrs_rows *, const mdrs_rows *, const uint16_t *, ptrdiff_t,
                        ptrdiff_t, ptrdiff_t, int, ptrdiff_t);
    static kernel *const kernels[3][4] = {
        {FN(forward1), FN(forward2), FN(forward3), FN(forward4)},
        {FN(inverse1), FN(inverse2), FN(inverse3), FN(inverse4)},
        {FN(transposed1), FN(transposed2), FN(transposed3), FN(transposed4)},
    };
    kernel *run = kernels[direction / 2][levels - 1];
    const ptrdiff_t tail = n % LANES * WIDTH, whole = n * WIDTH - tail;
    const int count = 1 << levels, variant = direction % 2, adding = direction == MDRS_TRANSPOSED_ADD;

    if (whole)
        run(f, &dst, &src, twiddles, node, blocks, whole, variant, ahead);
    /* Padding the tail saves a second copy of each large unrolled kernel. */
    for (ptrdiff_t block = 0; tail && block < blocks; block++) {
        vec padded[16][BLOCK_BYTES / VEC_BYTES];
        const mdrs_rows rows = {(uintptr_t)padded, BLOCK_BYTES, NULL};
        for (int i = 0; i < count; i++)
            FN(store)((char *)padded[i], FN(load)(mdrs_row(src, block * count + i) + whole, tail), BLOCK_BYTES);
        run(f, &rows, &rows, twiddles, node + block, 1, BLOCK_BYTES, variant && !adding, 0);
        for (int i = 0; i < count; i++) {
            char *to = mdrs_row(dst, block * count + i) + whole;
            FN(block) x = FN(load)((char *)padded[i], BLOCK_BYTES);
            FN(store)(to, adding ? FN(add)(x, FN(load)(to, tail)) : x, tail);
        }
    }
}
