/* GF(2^m) for 9 <= m <= 16. A block holds its symbols' first bytes and second bytes apart, and multiplying
 * by a constant is four byte maps. Maps are linear in the constant, so two tables of 256 serve them all.
 */
#define BINARY
#define LANES VEC_BYTES
#define BLOCKS_AT_ONCE (VEC_BYTES == 64 ? 2 : 1)
#define CONSTANTS_SIZE (2 * 256 * 4 * sizeof(stored_map))

typedef struct { vec byte[2]; } FN(block);
typedef struct { map_input byte[2]; } FN(input);
typedef struct { byte_map map[4]; } FN(factor); /* map[2 * in + out] */

static void FN(fill_constants)(const mdrs_field *f, void *constants)
{
    for (uint32_t entry = 0; entry < 512; entry++) {
        uint32_t c = entry < 256 ? entry : (entry - 256) << 8;
        for (int map = 0; map < 4 && c < f->order; map++) {
            uint8_t images[8] = {0};
            for (int bit = 0; bit < 8; bit++) {
                /* Through a union, so that byte order does not matter. */
                union { uint16_t symbol; uint8_t byte[2]; } x = {0};
                x.byte[map / 2] = (uint8_t)(1 << bit);
                x.symbol = (uint16_t)(x.symbol < f->order ? mdrs_mul(f, c, x.symbol) : 0);
                images[bit] = x.byte[map % 2];
            }
            map_store((stored_map *)constants + 4 * entry + map, images);
        }
    }
}

INLINE FN(block) FN(zero)(void) { return (FN(block)){{vec_zero(), vec_zero()}}; }

INLINE FN(block) FN(load)(const char *p, ptrdiff_t bytes)
{
    vec a = vec_load_upto(p, bytes);
    vec b = bytes > VEC_BYTES ? vec_load_upto(p + VEC_BYTES, bytes - VEC_BYTES) : vec_zero();
    return (FN(block)){{vec_low_bytes(a, b), vec_high_bytes(a, b)}};
}

INLINE void FN(store)(char *p, FN(block) x, ptrdiff_t bytes)
{
    vec_store_upto(p, vec_zip8_low(x.byte[0], x.byte[1]), bytes);
    if (bytes > VEC_BYTES)
        vec_store_upto(p + VEC_BYTES, vec_zip8_high(x.byte[0], x.byte[1]), bytes - VEC_BYTES);
}

INLINE FN(block) FN(add)(FN(block) a, FN(block) b)
{
    return (FN(block)){{vec_xor(a.byte[0], b.byte[0]), vec_xor(a.byte[1], b.byte[1])}};
}

INLINE FN(factor) FN(factor_of)(const mdrs_field *f, uint32_t c)
{
    const stored_map *low = (const stored_map *)f->constants + 4 * (c & 255);
    const stored_map *high = (const stored_map *)f->constants + 4 * (256 + (c >> 8));
    FN(factor) factor;
    UNROLL for (int i = 0; i < 4; i++)
        factor.map[i] = map_sum(map_load(low + i), map_load(high + i));
    return factor;
}

INLINE FN(input) FN(prepare)(FN(block) x) { return (FN(input)){{map_prepare(x.byte[0]), map_prepare(x.byte[1])}}; }

INLINE FN(block) FN(add_product)(FN(block) sum, FN(factor) c, FN(input) x)
{
    UNROLL for (int i = 0; i < 4; i++)
        sum.byte[i % 2] = map_add(sum.byte[i % 2], c.map[i], x.byte[i / 2]);
    return sum;
}

#include "row_kernels.h"
