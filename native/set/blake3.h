// BLAKE3's compression function, on single words or on vectors of them.
//
// The library's Python binding hashes one short input a call, under the GIL, which would cap a set
// at a fraction of this speed. The tests compare every result here with the library's.
#pragma once

#include <cstddef>
#include <cstdint>

#include "dispatch.h"

namespace nearsum::set {
namespace {

enum Flags : uint32_t { kChunkStart = 1, kChunkEnd = 2, kParent = 4, kRootNode = 8, kKeyed = 16 };

NEARSUM_INLINE void read_words(uint32_t* words, const uint8_t* bytes, size_t count) {
    for (size_t k = 0; k < count; ++k, bytes += 4)
        words[k] = bytes[0] | bytes[1] << 8 | bytes[2] << 16 | uint32_t{bytes[3]} << 24;
}

struct Shifts {
    template <int kBits, class Word>
    static NEARSUM_INLINE void rotate(Word& x) {
        x = x >> kBits | x << (32 - kBits);
    }
};

// Half of the G function, on the four columns (slant 0) or diagonals (slant 1) in step.
template <class Rotation, int kFirst, int kSecond, class Word>
NEARSUM_INLINE void mix(Word (&v)[16], int slant, const uint32_t* m) {
    const auto at = [&](int row, int k) -> Word& { return v[4 * row + (k + row * slant) % 4]; };
    for (int k = 0; k < 4; ++k) at(0, k) = at(0, k) + m[2 * k] + at(1, k);
    for (int k = 0; k < 4; ++k) Rotation::template rotate<kFirst>(at(3, k) ^= at(0, k));
    for (int k = 0; k < 4; ++k) at(2, k) += at(3, k);
    for (int k = 0; k < 4; ++k) Rotation::template rotate<kSecond>(at(1, k) ^= at(2, k));
}

// All 16 output words of one block. Only the counter may differ between a vector's lanes.
template <class Rotation, class Word>
NEARSUM_INLINE void compress(Word (&v)[16], const uint32_t* chain, const uint32_t* block,
                             const Word& counter, uint32_t counter_high, uint32_t size,
                             uint32_t flags) {
    const uint32_t rest[] = {0x6a09e667, 0xbb67ae85,   0x3c6ef372, 0xa54ff53a,
                             0,          counter_high, size,       flags};
    for (int k = 0; k < 8; ++k) v[k] = Word{} + chain[k], v[k + 8] = Word{} + rest[k];
    v[12] = counter;

    constexpr int shuffle[] = {2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8};
    uint32_t m[8][16];  // the block's words in each round's order
    for (int k = 0; k < 16; ++k) m[0][k] = block[k];
#pragma GCC unroll 7
    for (int round = 0; round < 7; ++round) {
        mix<Rotation, 16, 12>(v, 0, m[round]);
        mix<Rotation, 8, 7>(v, 0, m[round] + 1);
        mix<Rotation, 16, 12>(v, 1, m[round] + 8);
        mix<Rotation, 8, 7>(v, 1, m[round] + 9);
        for (int k = 0; k < 16; ++k) m[round + 1][k] = m[round][shuffle[k]];
    }
    for (int k = 0; k < 8; ++k) v[k] ^= v[k + 8], v[k + 8] ^= chain[k];
}

}  // namespace
}  // namespace nearsum::set
