// Bit-slicing counts bits with ternary logic, so this kernel has no use for VPOPCNTDQ.
#include "avx512.h"

#define NEARSUM_VECTOR_BYTES 64
#define NEARSUM_INTEGER_LANES
#include "search/common.h"

namespace nearsum::search {
namespace {

constexpr bool kTernary = true;

NEARSUM_INLINE bool any(Bits a) { return _mm512_test_epi64_mask(__m512i(a), __m512i(a)); }

NEARSUM_INLINE Bits majority(Bits a, Bits b, Bits c) {
    return Bits(_mm512_ternarylogic_epi64(__m512i(a), __m512i(b), __m512i(c), 0xe8));
}

NEARSUM_INLINE uint64_t extract(uint64_t word, uint64_t mask) { return _pext_u64(word, mask); }

NEARSUM_INLINE Bytes probe(size_t nibble) {
    return Bytes(_mm512_broadcast_i32x4(load<__m128i>(kNibbleTable.differing[nibble])));
}

NEARSUM_INLINE Bytes differing(Bytes nibbles, Bytes table) {
    return Bytes(_mm512_shuffle_epi8(__m512i(table), __m512i(nibbles)));
}

NEARSUM_INLINE uint64_t below(Bytes a, Bytes bounds) {
    return _mm512_cmpgt_epi8_mask(__m512i(bounds), __m512i(a));
}

NEARSUM_INLINE Bits dot_pairs(Bits a, Bits b) {
    return Bits(_mm512_madd_epi16(__m512i(a), __m512i(b)));
}

NEARSUM_INLINE Bits sum_gaps(Bits a, Bits b) {
    return Bits(_mm512_sad_epu8(__m512i(a), __m512i(b)));
}

}  // namespace
}  // namespace nearsum::search

#include "search/loops.h"

const nearsum::search::Kernels nearsum::search::kernels_avx512 = kLoops;
