#include <immintrin.h>

#define NEARSUM_VECTOR_BYTES 32
#define NEARSUM_INTEGER_LANES
#include "search/common.h"

namespace nearsum::search {
namespace {

constexpr bool kTernary = false;

NEARSUM_INLINE bool any(Bits a) { return !_mm256_testz_si256(__m256i(a), __m256i(a)); }
NEARSUM_INLINE Bits majority(Bits a, Bits b, Bits c) { return (a & b) | (c & (a | b)); }
NEARSUM_INLINE uint64_t extract(uint64_t word, uint64_t mask) { return _pext_u64(word, mask); }

NEARSUM_INLINE Bytes probe(size_t nibble) {
    return Bytes(_mm256_broadcastsi128_si256(load<__m128i>(kNibbleTable.differing[nibble])));
}

NEARSUM_INLINE Bytes differing(Bytes nibbles, Bytes table) {
    return Bytes(_mm256_shuffle_epi8(__m256i(table), __m256i(nibbles)));
}

NEARSUM_INLINE uint64_t below(Bytes a, Bytes bounds) {
    return uint32_t(_mm256_movemask_epi8(__m256i(a - bounds)));
}

NEARSUM_INLINE Bits dot_pairs(Bits a, Bits b) {
    return Bits(_mm256_madd_epi16(__m256i(a), __m256i(b)));
}

NEARSUM_INLINE Bits sum_gaps(Bits a, Bits b) {
    return Bits(_mm256_sad_epu8(__m256i(a), __m256i(b)));
}

}  // namespace
}  // namespace nearsum::search

#include "search/loops.h"

const nearsum::search::Kernels nearsum::search::kernels_avx2 = kLoops;
