// The seal's loop, written once. The library needs a call, and the GIL, for each new key, and a
// column has a key of its own; the tests compare the two.
//
// Aes gives a Vector of 32-bit words that holds whole blocks, and:
//   substitute(word)        the S-box on each byte
//   spread(words)           one round key, in every block
//   encrypt(blocks, keys)   all 14 rounds
#pragma once

#include <cstring>

#include "dispatch.h"
#include "set/hashes.h"

namespace nearsum::set {
namespace {

constexpr int kRoundKeys = 15;

template <class Aes>
NEARSUM_INLINE void expand_key(typename Aes::Vector* keys, const uint8_t* id) {
    uint32_t w[4 * kRoundKeys];
    std::memcpy(w, id, 32);
#pragma GCC unroll 52
    for (int k = 8; k < 4 * kRoundKeys; ++k) {
        uint32_t last = k % 4 ? w[k - 1] : Aes::substitute(w[k - 1]);
        if (k % 8 == 0) last = (last >> 8 | last << 24) ^ 1u << (k / 8 - 1);
        w[k] = w[k - 8] ^ last;
    }
    for (int round = 0; round < kRoundKeys; ++round) keys[round] = Aes::spread(w + 4 * round);
}

template <class Aes>
void add_columns(uint32_t* seal, const uint8_t* ids, size_t count) {
    using Vector = typename Aes::Vector;
    constexpr size_t width = sizeof(Vector) / 4, vectors = kSealWords / width, abreast = 8;
    Vector counters[vectors] = {}, sums[vectors], keys[kRoundKeys];
    for (uint32_t block = 0; block < kSealWords / 4; ++block)  // big-endian, in the last byte
        counters[4 * block / width][4 * block % width + 3] = block << 24;

    std::memcpy(sums, seal, sizeof sums);
    for (; count--; ids += 32) {
        expand_key<Aes>(keys, ids);
#pragma GCC unroll 1
        for (size_t at = 0; at < vectors; at += abreast) {
            Vector blocks[abreast];
            for (size_t k = 0; k < abreast; ++k) blocks[k] = counters[at + k];
            Aes::encrypt(blocks, keys);
            for (size_t k = 0; k < abreast; ++k) sums[at + k] += blocks[k];
        }
    }
    std::memcpy(seal, sums, sizeof sums);
}

}  // namespace
}  // namespace nearsum::set
