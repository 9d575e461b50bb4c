// The seal's loop, written once. A lane computes one of the 64 output blocks of an id.
#pragma once

#include "set/blake3.h"
#include "set/hashes.h"

namespace nearsum::set {
namespace {

template <class Vector, class Rotation = Shifts>
void add_columns(uint32_t* seal, const uint8_t* key_bytes, const uint8_t* ids, size_t count) {
    constexpr uint32_t width = sizeof(Vector) / 4, groups = kSealWords / 16 / width;
    Vector sums[groups][16] = {}, lanes;
    for (uint32_t lane = 0; lane < width; ++lane) lanes[lane] = lane;
    uint32_t key[8], block[16] = {};
    read_words(key, key_bytes, 8);

    for (; count--; ids += 32) {
        read_words(block, ids, 8);
#pragma GCC unroll 1
        for (uint32_t group = 0; group < groups; ++group) {
            Vector out[16];
            compress<Rotation>(out, key, block, lanes + group * width, 0, 32,
                               kChunkStart | kChunkEnd | kRootNode | kKeyed);
            for (int k = 0; k < 16; ++k) sums[group][k] += out[k];
        }
    }
    for (size_t k = 0; k < kSealWords; ++k) seal[k] += sums[k / 16 / width][k % 16][k / 16 % width];
}

}  // namespace
}  // namespace nearsum::set
