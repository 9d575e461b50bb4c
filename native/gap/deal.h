// Deals an input's bits out to the buckets of one row of the expander.
#pragma once

#include <cstddef>
#include <cstdint>

namespace nearsum::gap {

// Bit i of `data` joins bucket (draw i * buckets) >> 32, where `draws` holds little-endian 32-bit
// numbers. `pending` has each bucket's unwritten bits, behind a leading 1. Whenever a bucket has
// 64, they go to `words` and its number to `owners`. Returns how many words there are, which is at
// most size / 8 + buckets + 1.
size_t deal(const uint8_t* data, size_t size, const uint8_t* draws, uint64_t* pending,
            size_t buckets, uint64_t* words, uint32_t* owners);

}  // namespace nearsum::gap
