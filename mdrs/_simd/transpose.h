/* A blocked transpose of one- or two-byte symbols.
 *
 * Each 16-byte piece of a vector transposes a square of its own by perfect shuffles. The pieces are loaded
 * from squares that lie one below the other, so every output row is a whole vector.
 */

INLINE void transpose_tile(int width, char *dst, ptrdiff_t dst_stride, const char *src, ptrdiff_t src_stride,
                           ptrdiff_t bytes)
{
    const int side = 16 / width, rounds = width == 1 ? 4 : 3;
    vec x[16], zipped[16];
    UNROLL for (int i = 0; i < side; i++)
        x[i] = vec_load_pieces(src + i * src_stride, side * src_stride);
    UNROLL for (int round = 0; round < rounds; round++) {
        UNROLL for (int i = 0; i < side / 2; i++) {
            vec a = x[i], b = x[i + side / 2];
            zipped[2 * i] = width == 1 ? vec_zip8_low(a, b) : vec_zip16_low(a, b);
            zipped[2 * i + 1] = width == 1 ? vec_zip8_high(a, b) : vec_zip16_high(a, b);
        }
        UNROLL for (int i = 0; i < side; i++)
            x[i] = zipped[i];
    }
    UNROLL for (int i = 0; i < side; i++)
        vec_store_upto(dst + i * dst_stride, x[i], bytes);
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
    /* The last tile in each direction overlaps its neighbour instead of being cut short. */
    for (ptrdiff_t next_column = 0; next_column < columns; next_column += side) {
        ptrdiff_t column = next_column + side <= columns ? next_column : columns - side;
        char *to = dst + column * dst_stride;
        const char *from = src + column * width;
        if (rows < height) {
            char padded[16 * VEC_BYTES] = {0};
            for (ptrdiff_t row = 0; row < rows; row++)
                memcpy(padded + 16 * row, from + row * src_stride, 16);
            transpose_tile(width, to, dst_stride, padded, 16, rows * width);
            continue;
        }
        for (ptrdiff_t next_row = 0; next_row < rows; next_row += height) {
            ptrdiff_t row = next_row + height <= rows ? next_row : rows - height;
            transpose_tile(width, to + row * width, dst_stride, from + row * src_stride, src_stride, VEC_BYTES);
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
