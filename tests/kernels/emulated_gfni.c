/* The GFNI back end for a CPU that has only AVX-512: its one affine instruction comes from SIMDe instead. */
#include <immintrin.h>
#include <simde/x86/gfni.h>

__attribute__((noinline)) static __m512i affine_in_software(__m512i x, __m512i matrix)
{
    return simde_mm512_gf2p8affine_epi64_epi8(x, matrix, 0);
}

#ifdef SIMDE_X86_GFNI_NATIVE
#error "SIMDe would use the real instruction"
#endif
#undef _mm512_gf2p8affine_epi64_epi8
#define _mm512_gf2p8affine_epi64_epi8(x, matrix, constant) \
    _mm512_xor_si512(affine_in_software(x, matrix), _mm512_set1_epi8(constant))

#include "avx512_gfni.c"

const mdrs_backend *mdrs_usable_backend(int i) { return i == 0 ? &mdrs_avx512_gfni : NULL; }
