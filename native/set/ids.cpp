// Keyed BLAKE3. The library's Python binding hashes one short input a call, under the GIL, which
// would cap a set at a fraction of this speed. The tests compare the two.
#include <algorithm>

#include "set/field.h"
#include "set/hashes.h"

namespace nearsum::set {
namespace {

constexpr size_t kBlockBytes = 64, kChunkBytes = 1024;

enum Flags : uint32_t { kChunkStart = 1, kChunkEnd = 2, kParent = 4, kRootNode = 8, kKeyed = 16 };

NEARSUM_INLINE void read_words(uint32_t* words, const uint8_t* bytes, size_t count) {
    for (size_t k = 0; k < count; ++k, bytes += 4)
        words[k] = bytes[0] | bytes[1] << 8 | bytes[2] << 16 | uint32_t{bytes[3]} << 24;
}

NEARSUM_INLINE uint32_t rotated(uint32_t x, int bits) { return x >> bits | x << (32 - bits); }

NEARSUM_INLINE void mix(uint32_t& a, uint32_t& b, uint32_t& c, uint32_t& d, const uint32_t* m) {
    a += b + m[0], d = rotated(d ^ a, 16), c += d, b = rotated(b ^ c, 12);
    a += b + m[1], d = rotated(d ^ a, 8), c += d, b = rotated(b ^ c, 7);
}

// The compression function, from one chaining value to the next.
void advance(uint32_t* chain, const uint32_t* block, uint64_t counter, size_t size, uint32_t flags) {
    uint32_t v[16] = {0, 0, 0, 0, 0, 0, 0, 0, 0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a,
                      uint32_t(counter), uint32_t(counter >> 32), uint32_t(size), flags | kKeyed};
    std::copy_n(chain, 8, v);
    constexpr int shuffle[] = {2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8};
    uint32_t m[8][16];  // the block's words in each round's order
    std::copy_n(block, 16, m[0]);
#pragma GCC unroll 7
    for (int round = 0; round < 7; ++round) {
#pragma GCC unroll 8
        for (int k = 0; k < 8; ++k) {  // four columns, then four diagonals
            const int a = k % 4, slant = k / 4;
            mix(v[a], v[4 + (a + slant) % 4], v[8 + (a + 2 * slant) % 4],
                v[12 + (a + 3 * slant) % 4], m[round] + 2 * k);
        }
        for (int k = 0; k < 16; ++k) m[round + 1][k] = m[round][shuffle[k]];
    }
    for (int k = 0; k < 8; ++k) chain[k] = v[k] ^ v[k + 8];
}

// The hash of the subtree over `size` bytes, the first of them in chunk number `chunk`.
void subtree(uint32_t* out, const uint8_t* key, const uint8_t* bytes, size_t size, uint64_t chunk,
             uint32_t root) {
    uint32_t block[16];
    read_words(out, key, 8);
    if (size > kChunkBytes) {
        size_t left = kChunkBytes;
        while (2 * left < size) left *= 2;
        subtree(block, key, bytes, left, chunk, 0);
        subtree(block + 8, key, bytes + left, size - left, chunk + left / kChunkBytes, 0);
        return advance(out, block, 0, kBlockBytes, kParent | root);
    }
    uint32_t flags = kChunkStart;
    for (; size > kBlockBytes; bytes += kBlockBytes, size -= kBlockBytes, flags = 0) {
        read_words(block, bytes, 16);
        advance(out, block, chunk, kBlockBytes, flags);
    }
    uint8_t padded[kBlockBytes] = {};
    std::copy_n(bytes, size, padded);
    read_words(block, padded, 16);
    advance(out, block, chunk, size, flags | kChunkEnd | root);
}

}  // namespace

void write_id(uint8_t* id, const uint8_t* key, const uint8_t* element, size_t size) {
    uint32_t words[8];
    subtree(words, key, element, size, 0, kRootNode);
    Element hash;
    for (int k = 0; k < 4; ++k) hash.limb[k] = words[2 * k] | Limb{words[2 * k + 1]} << 32;
    write_number(id, hash - kP);  // the hash is under 2p, and a negative difference gets p back
}

}  // namespace nearsum::set
