/* Plain C. This file also defines what each primitive means for the other back ends.
 *
 * A vector is one or more 16-byte pieces. Zips and byte selections work within each piece.
 */
#include "compiler.h"
#define TARGET

#define VEC_BYTES 16
typedef union {
    uint64_t word[2];
    uint16_t half[8];
    uint8_t byte[16];
} vec;

#define EACH(member, count, value)  \
    vec out;                        \
    for (int i = 0; i < count; i++) \
        out.member[i] = value;      \
    return out

INLINE vec vec_zero(void) { EACH(word, 2, 0); }
INLINE vec vec_load(const void *p) { vec x; memcpy(&x, p, sizeof x); return x; }
INLINE void vec_store(void *p, vec x) { memcpy(p, &x, sizeof x); }
/* vec_load_partial and vec_store_partial take 0 <= bytes < VEC_BYTES; the load fills up with zeros. */
#include "partial_by_copy.h"
/* Piece i comes from p + i * stride. */
INLINE vec vec_load_pieces(const char *p, ptrdiff_t stride) { return (void)stride, vec_load(p); }
INLINE vec vec_xor(vec a, vec b) { EACH(word, 2, a.word[i] ^ b.word[i]); }

#define ZIP(member, count, from)                    \
    vec out;                                        \
    for (int i = 0; i < count; i++) {               \
        out.member[2 * i] = a.member[from + i];     \
        out.member[2 * i + 1] = b.member[from + i]; \
    }                                               \
    return out

KERNEL vec vec_zip8_low(vec a, vec b) { ZIP(byte, 8, 0); }
KERNEL vec vec_zip8_high(vec a, vec b) { ZIP(byte, 8, 8); }
KERNEL vec vec_zip16_low(vec a, vec b) { ZIP(half, 4, 0); }
KERNEL vec vec_zip16_high(vec a, vec b) { ZIP(half, 4, 4); }
/* The even bytes of a and then of b, or the odd ones: these undo the byte zips. */
KERNEL vec vec_low_bytes(vec a, vec b) { EACH(byte, 16, i < 8 ? a.byte[2 * i] : b.byte[2 * i - 16]); }
KERNEL vec vec_high_bytes(vec a, vec b) { EACH(byte, 16, i < 8 ? a.byte[2 * i + 1] : b.byte[2 * i - 15]); }

INLINE vec vec_splat16(uint16_t x) { EACH(half, 8, x); }
INLINE vec vec_mul16_low(vec a, vec b) { EACH(half, 8, (uint16_t)((uint32_t)a.half[i] * b.half[i])); }
INLINE vec vec_mul16_high(vec a, vec b) { EACH(half, 8, (uint16_t)((uint32_t)a.half[i] * b.half[i] >> 16)); }
/* a - b, plus p where that borrows. */
INLINE vec vec_sub16_mod(vec a, vec b, vec p)
{
    EACH(half, 8, (uint16_t)(a.half[i] - b.half[i] + (p.half[i] & -(a.half[i] < b.half[i]))));
}

/* A byte map is linear over GF(2), so the images of the eight bits define it. */
typedef uint64_t stored_map, byte_map;
typedef vec map_input;

static void map_store(stored_map *map, const uint8_t image_of_bit[8])
{
    *map = 0;
    for (int bit = 0; bit < 8; bit++)
        *map |= (uint64_t)image_of_bit[bit] << 8 * bit;
}

INLINE vec map_add_bits(vec sum, byte_map map, vec x, int bits)
{
    for (int bit = 0; bit < bits; bit++)
        for (int i = 0; i < 2; i++)
            sum.word[i] ^= (x.word[i] >> bit & 0x0101010101010101u) * (map >> 8 * bit & 0xff);
    return sum;
}

INLINE byte_map map_load(const stored_map *map) { return *map; }
INLINE byte_map map_sum(byte_map a, byte_map b) { return a ^ b; }
/* The work on an input that several maps can share. */
INLINE map_input map_prepare(vec x) { return x; }
/* sum + map(x), and the same for bytes known to be below 16. */
KERNEL vec map_add(vec sum, byte_map map, map_input x) { return map_add_bits(sum, map, x, 8); }
KERNEL vec map_add_nibble(vec sum, byte_map map, vec x) { return map_add_bits(sum, map, x, 4); }

#include "backend.h"
const mdrs_backend mdrs_portable = {"portable", ALL_KERNELS};
