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
#ifndef _mm512_mulhi_epu16
#define _mm512_mulhi_epu16(a, b)                                                                 \
    _mm512_inserti64x4(                                                                          \
        _mm512_castsi256_si512(                                                                  \
            _mm256_mulhi_epu16(_mm512_castsi512_si256(a), _mm512_castsi512_si256(b))),           \
        _mm256_mulhi_epu16(_mm512_extracti64x4_epi64(a, 1), _mm512_extracti64x4_epi64(b, 1)), 1)
#endif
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
