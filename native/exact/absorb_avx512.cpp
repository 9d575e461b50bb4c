#include "avx512.h"
#include "exact/absorb.h"

namespace nearsum::exact {
namespace {

constexpr size_t kWidth = 16;

struct Vector {
    __m512i all;
};

using Row = Vector[kLanes / kWidth];

#define LANEWISE(name, intrinsic) \
    NEARSUM_INLINE Vector name(Vector a, Vector b) { return {intrinsic(a.all, b.all)}; }
LANEWISE(operator+, _mm512_add_epi32)
LANEWISE(operator-, _mm512_sub_epi32)
LANEWISE(operator*, _mm512_mullo_epi32)
LANEWISE(short_product, _mm512_madd_epi16)
LANEWISE(short_high, _mm512_mulhi_epu16)
LANEWISE(max, _mm512_max_epi32)

NEARSUM_INLINE Vector splat(int32_t x) { return {_mm512_set1_epi32(x)}; }

NEARSUM_INLINE Vector load(const int32_t* from) { return {_mm512_load_si512(from)}; }

NEARSUM_INLINE Vector load_bytes(const uint8_t* from) {
    return {_mm512_cvtepu8_epi32(_mm_loadu_si128(reinterpret_cast<const __m128i*>(from)))};
}

NEARSUM_INLINE void store(int32_t* to, Vector a) { _mm512_store_si512(to, a.all); }

template <unsigned kBits>
NEARSUM_INLINE Vector shift_right(Vector a) {
    return {_mm512_srai_epi32(a.all, kBits)};
}

NEARSUM_INLINE bool any_at_least(Vector a, int32_t limit) {
    return _mm512_cmpgt_epi32_mask(a.all, _mm512_set1_epi32(limit - 1));
}

NEARSUM_INLINE Vector odd(Vector a) { return {_mm512_srli_epi64(a.all, 32)}; }

NEARSUM_INLINE Vector multiply_high(Vector a, Vector b, Vector odd_b) {
    const __m512i evens = _mm512_mul_epi32(a.all, b.all);
    const __m512i odds = _mm512_mul_epi32(odd(a).all, odd_b.all);
    const __m512i high_halves =
        _mm512_setr_epi32(1, 17, 3, 19, 5, 21, 7, 23, 9, 25, 11, 27, 13, 29, 15, 31);
    return {_mm512_permutex2var_epi32(evens, high_halves, odds)};
}

NEARSUM_INLINE void add_products(int64_t* parts, const Row& a, const Row& b) {
    const __m512i sums = _mm512_add_epi64(_mm512_mul_epi32(a[0].all, b[0].all),
                                          _mm512_mul_epi32(odd(a[0]).all, odd(b[0]).all));
    *reinterpret_cast<__m256i*>(parts) +=
        _mm256_add_epi64(_mm512_castsi512_si256(sums), _mm512_extracti64x4_epi64(sums, 1));
}

}  // namespace
}  // namespace nearsum::exact

#include "exact/aes_keys.h"

void nearsum::exact::absorb_avx512(const Job& job) { absorb_with_any_keys(job); }
