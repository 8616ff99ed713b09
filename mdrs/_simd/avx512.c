/* AVX-512 without GFNI. */
#include "compiler.h"
#ifdef MDRS_X86
#define TARGET WITH_INSTRUCTIONS("avx512f,avx512bw")
#include "avx512.h"

INLINE vec vec_xor3(vec a, vec b, vec c) { return _mm512_ternarylogic_epi64(a, b, c, 0x96); }
INLINE vec vec_table(const uint8_t *p) { return _mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)p)); }
INLINE vec vec_lookup(vec table, vec nibbles) { return _mm512_shuffle_epi8(table, nibbles); }
INLINE vec vec_low_nibbles(vec x) { return _mm512_and_si512(x, _mm512_set1_epi8(15)); }
INLINE vec vec_high_nibbles(vec x) { return vec_low_nibbles(_mm512_srli_epi16(x, 4)); }
#include "nibble_maps.h"

#include "backend.h"
const mdrs_backend mdrs_avx512 = {"avx512", ALL_KERNELS};
#endif
