#include <immintrin.h>

#include "exact/absorb.h"

namespace nearsum::exact {
namespace {

constexpr size_t kWidth = 8;

struct Vector {
    __m256i all;
};

using Row = Vector[kLanes / kWidth];

#define LANEWISE(name, intrinsic) \
    NEARSUM_INLINE Vector name(Vector a, Vector b) { return {intrinsic(a.all, b.all)}; }
LANEWISE(operator+, _mm256_add_epi32)
LANEWISE(operator-, _mm256_sub_epi32)
LANEWISE(operator*, _mm256_mullo_epi32)
LANEWISE(short_product, _mm256_madd_epi16)
LANEWISE(short_high, _mm256_mulhi_epu16)
LANEWISE(max, _mm256_max_epi32)

NEARSUM_INLINE Vector splat(int32_t x) { return {_mm256_set1_epi32(x)}; }

NEARSUM_INLINE Vector load(const int32_t* from) {
    return {_mm256_load_si256(reinterpret_cast<const __m256i*>(from))};
}

NEARSUM_INLINE Vector load_bytes(const uint8_t* from) {
    return {_mm256_cvtepu8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(from)))};
}

NEARSUM_INLINE void store(int32_t* to, Vector a) {
    _mm256_store_si256(reinterpret_cast<__m256i*>(to), a.all);
}

template <int kBits>
NEARSUM_INLINE Vector shift_right(Vector a) {
    return {_mm256_srai_epi32(a.all, kBits)};
}

NEARSUM_INLINE bool any_at_least(Vector a, int32_t limit) {
    return _mm256_movemask_epi8(_mm256_cmpgt_epi32(a.all, _mm256_set1_epi32(limit - 1)));
}

NEARSUM_INLINE Vector odd(Vector a) { return {_mm256_shuffle_epi32(a.all, 0xf5)}; }

NEARSUM_INLINE Vector multiply_high(Vector a, Vector b, Vector odd_b) {
    const Vector evens{_mm256_mul_epi32(a.all, b.all)};
    return {_mm256_blend_epi32(odd(evens).all, _mm256_mul_epi32(odd(a).all, odd_b.all), 0xaa)};
}

NEARSUM_INLINE void add_products(int64_t* parts, const Row& a, const Row& b) {
    const auto pairs = [&](size_t k) {
        return _mm256_mul_epi32(a[k].all, b[k].all) + _mm256_mul_epi32(odd(a[k]).all, odd(b[k]).all);
    };
    *reinterpret_cast<__m256i*>(parts) += pairs(0) + pairs(1);
}

}  // namespace
}  // namespace nearsum::exact

#include "exact/aes_keys.h"

void nearsum::exact::absorb_avx2(const Job& job) { absorb_with_any_keys(job); }
