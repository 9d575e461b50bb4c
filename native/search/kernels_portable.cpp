// Vectors of 16 bytes, which the compiler turns into SSE2, NEON or plain words.
#define NEARSUM_VECTOR_BYTES 16
#include "search/common.h"

namespace nearsum::search {
namespace {

constexpr bool kTernary = false;

NEARSUM_INLINE bool any(Bits a) { return a[0] | a[1]; }
NEARSUM_INLINE Bits majority(Bits a, Bits b, Bits c) { return (a & b) | (c & (a | b)); }

NEARSUM_INLINE uint64_t extract(uint64_t word, uint64_t mask) {
    uint64_t bits = 0;
    for (uint32_t k = 0; mask; mask &= mask - 1, ++k) bits |= (word >> lowest(mask) & 1) << k;
    return bits;
}

NEARSUM_INLINE Bytes probe(size_t nibble) { return Bytes{} + uint8_t(nibble); }

NEARSUM_INLINE Bytes differing(Bytes nibbles, Bytes nibble) {
    const Bits gap = Bits(nibbles ^ nibble), pairs = gap - (gap >> 1 & 0x0505050505050505);
    return Bytes((pairs & 0x0303030303030303) + (pairs >> 2 & 0x0303030303030303));
}

NEARSUM_INLINE uint64_t below(Bytes a, Bytes bounds) {
    const Bits signs = Bits(a - bounds) & 0x8080808080808080;
    if (!any(signs)) return 0;
    constexpr uint64_t kGather = 0x0002040810204081;  // moves the eight signs to the top byte
    return signs[0] * kGather >> 56 | signs[1] * kGather >> 56 << 8;
}

}  // namespace
}  // namespace nearsum::search

#include "search/loops.h"

const nearsum::search::Kernels nearsum::search::kernels_portable = kLoops;
