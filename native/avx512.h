// The AVX-512 intrinsics: the compiler's, or SIMDe's in a build that tests them on an AVX2 CPU.
#pragma once

#ifdef NEARSUM_EMULATE_AVX512
#include <immintrin.h>
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

// What SIMDe 0.7 lacks.
#ifndef _mm512_cvtepu8_epi32
#define _mm512_cvtepu8_epi32(bytes)                                         \
    _mm512_inserti64x4(_mm512_castsi256_si512(_mm256_cvtepu8_epi32(bytes)), \
                       _mm256_cvtepu8_epi32(_mm_srli_si128(bytes, 8)), 1)
#endif
#undef _mm512_madd_epi16  // its alias has the wrong arguments
#define _mm512_madd_epi16(a, b) simde_mm512_madd_epi16(a, b)
#ifndef _mm512_srai_epi32
#define _mm512_srai_epi32(a, bits) __m512i(__v16si(a) >> (bits))
#endif
#else
// GCC 12 warns about the deliberately undefined vectors inside its own header (GCC bug 105593).
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif
