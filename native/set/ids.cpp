#include <algorithm>

#include "set/blake3.h"
#include "set/field.h"
#include "set/hashes.h"

namespace nearsum::set {
namespace {

constexpr size_t kBlockBytes = 64, kChunkBytes = 1024;

void advance(uint32_t* chain, const uint32_t* block, uint64_t counter, size_t size, uint32_t flags) {
    uint32_t out[16];
    compress<Shifts>(out, chain, block, uint32_t(counter), uint32_t(counter >> 32), uint32_t(size),
                     flags | kKeyed);
    std::copy_n(out, 8, chain);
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
