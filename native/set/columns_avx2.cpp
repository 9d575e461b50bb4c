#include <immintrin.h>

#include "set/columns.h"

namespace nearsum::set {
namespace {

typedef uint32_t Narrow __attribute__((vector_size(16)));
typedef uint32_t Wide __attribute__((vector_size(32)));

NEARSUM_INLINE Narrow round(Narrow x, Narrow key, bool last) {
    return Narrow(last ? _mm_aesenclast_si128(__m128i(x), __m128i(key))
                       : _mm_aesenc_si128(__m128i(x), __m128i(key)));
}

NEARSUM_INLINE Wide round(Wide x, Wide key, bool last) {
    return Wide(last ? _mm256_aesenclast_epi128(__m256i(x), __m256i(key))
                     : _mm256_aesenc_epi128(__m256i(x), __m256i(key)));
}

template <class Words>
struct Aes {
    using Vector = Words;

    // With the word in every column, ShiftRows does nothing.
    static NEARSUM_INLINE uint32_t substitute(uint32_t word) {
        return round(Narrow{} + word, Narrow{}, true)[0];
    }

    static NEARSUM_INLINE Vector spread(const uint32_t* words) {
        const __m128i key = _mm_loadu_si128(reinterpret_cast<const __m128i*>(words));
        if constexpr (sizeof(Vector) == sizeof key)
            return Vector(key);
        else
            return Vector(_mm256_broadcastsi128_si256(key));
    }

    static NEARSUM_INLINE void encrypt(Vector (&blocks)[8], const Vector* keys) {
#pragma GCC unroll 15
        for (int k = 0; k < kRoundKeys; ++k)
            for (Vector& x : blocks) x = k ? round(x, keys[k], k == kRoundKeys - 1) : x ^ keys[0];
    }
};

}  // namespace

void add_columns_aesni(uint32_t* seal, const uint8_t* ids, size_t count) {
    add_columns<Aes<Narrow>>(seal, ids, count);
}

void add_columns_vaes(uint32_t* seal, const uint8_t* ids, size_t count) {
    add_columns<Aes<Wide>>(seal, ids, count);
}

}  // namespace nearsum::set
