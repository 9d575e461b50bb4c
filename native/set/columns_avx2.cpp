#include <immintrin.h>

#include "set/columns.h"

namespace nearsum::set {
namespace {

typedef uint32_t Vector __attribute__((vector_size(32)));

// AVX2 cannot rotate, but a rotation by whole bytes is one shuffle.
struct Shuffles {
    template <int kBits>
    static NEARSUM_INLINE void rotate(Vector& x) {
        if constexpr (kBits % 8) {
            Shifts::rotate<kBits>(x);
        } else {
            Vector order = Vector{0, 4, 8, 12, 0, 4, 8, 12} * 0x01010101 + 0x03020100;
            Shifts::rotate<kBits>(order);
            x = Vector(_mm256_shuffle_epi8(__m256i(x), __m256i(order)));
        }
    }
};

}  // namespace

void add_columns_avx2(uint32_t* seal, const uint8_t* key, const uint8_t* ids, size_t count) {
    add_columns<Vector, Shuffles>(seal, key, ids, count);
}

}  // namespace nearsum::set
