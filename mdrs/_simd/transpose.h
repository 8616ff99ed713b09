/* A blocked transpose of one- or two-byte symbols.
 *
 * Each 16-byte piece of a vector transposes a square of its own by perfect shuffles. The pieces are loaded
 * from squares that lie one below the other, so every output row is a whole vector.
 */

INLINE void zip_rows(int width, vec *x, int apart)
{
    const vec a = x[0], b = x[apart];
    x[0] = width == 1 ? vec_zip8_low(a, b) : vec_zip16_low(a, b);
    x[apart] = width == 1 ? vec_zip8_high(a, b) : vec_zip16_high(a, b);
}

INLINE void transpose_tile(int width, char *dst, ptrdiff_t dst_stride, const char *src, ptrdiff_t src_stride,
                           ptrdiff_t bytes)
{
    const int side = 16 / width, rounds = width == 1 ? 4 : 3;
    vec x[16];
    /* Loads and shuffles take turns, since they wait for different units. */
    UNROLL for (int i = 0; i < side / 4; i++) {
        const char *from = src + i * src_stride;
        UNROLL for (int row = i; row < side; row += side / 4) {
            from += row > i ? side / 4 * src_stride : 0;
            FORGET(from);
            x[row] = vec_load_pieces(from, side * src_stride);
        }
        UNROLL for (int half = 0; half < 2; half++)
            zip_rows(width, x + i + half * side / 4, side / 2);
        UNROLL for (int half = 0; half < 2; half++)
            zip_rows(width, x + i + half * side / 2, side / 4);
    }
    UNROLL for (int round = 2; round < rounds; round++)
        UNROLL for (int i = 0; i < side; i++)
            if (!(i & side >> (round + 1)))
                zip_rows(width, x + i, side >> (round + 1));
    UNROLL for (int i = 0; i < side; i++) {
        dst += i ? dst_stride : 0;
        FORGET(dst);
        vec_store_upto(dst, x[i], bytes);
    }
}

INLINE void transpose_symbols(int width, char *dst, ptrdiff_t dst_stride, const char *src,
                              ptrdiff_t src_stride, ptrdiff_t rows, ptrdiff_t columns)
{
    const ptrdiff_t side = 16 / width, height = VEC_BYTES / width;
    if (columns < side || rows < 4) {
        for (ptrdiff_t row = 0; row < rows; row++)
            for (ptrdiff_t column = 0; column < columns; column++)
                memcpy(dst + column * dst_stride + row * width, src + row * src_stride + column * width, width);
        return;
    }
    /* A panel is a cache line wide. It is copied first if it has too few rows for a tile, or if its rows would
     * evict each other from the cache. The last panel or tile overlaps its neighbour instead of being cut. */
    const ptrdiff_t span = columns >= 4 * side ? 4 * side : side, depth = rows < height ? rows : height;
    const int copied = rows < height || (src_stride % 1024 == 0 && span > side);
    char panel[VEC_BYTES][64];
    if (rows < height)
        memset(panel[rows], 0, (size_t)(height - rows) * 64);
    for (ptrdiff_t next_column = 0; next_column < columns; next_column += span) {
        const ptrdiff_t column = next_column + span <= columns ? next_column : columns - span;
        for (ptrdiff_t next_row = 0; next_row < rows; next_row += depth) {
            const ptrdiff_t row = next_row + depth <= rows ? next_row : rows - depth;
            const char *from = src + row * src_stride + column * width;
            for (ptrdiff_t i = 0; copied && i < depth; i++)
                if (span == side)
                    memcpy(panel[i], from + i * src_stride, 16);
                else
                    for (int at = 0; at < 64; at += VEC_BYTES)
                        vec_store(panel[i] + at, vec_load(from + i * src_stride + at));
            for (ptrdiff_t at = 0; at < span; at += side) {
                char *to = dst + (column + at) * dst_stride + row * width;
                if (copied)
                    transpose_tile(width, to, dst_stride, (char *)panel + at * width, 64, depth * width);
                else
                    transpose_tile(width, to, dst_stride, from + at * width, src_stride, VEC_BYTES);
            }
        }
    }
}

KERNEL void transpose8(void *dst, ptrdiff_t dst_stride, const void *src, ptrdiff_t src_stride, ptrdiff_t rows,
                       ptrdiff_t columns)
{
    transpose_symbols(1, dst, dst_stride, src, src_stride, rows, columns);
}

KERNEL void transpose16(void *dst, ptrdiff_t dst_stride, const void *src, ptrdiff_t src_stride, ptrdiff_t rows,
                        ptrdiff_t columns)
{
    transpose_symbols(2, dst, dst_stride, src, src_stride, rows, columns);
}
