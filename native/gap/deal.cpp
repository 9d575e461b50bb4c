#include "gap/deal.h"

namespace nearsum::gap {

size_t deal(const uint8_t* data, size_t size, const uint8_t* draws, uint64_t* pending,
            size_t buckets, uint64_t* words, uint32_t* owners) {
    size_t count = 0;
    for (size_t at = 0; at < size; ++at) {
        const uint64_t byte = data[at];
        for (int shift = 7; shift >= 0; --shift, draws += 4) {
            const uint64_t draw = uint32_t{draws[0]} | uint32_t{draws[1]} << 8 |
                                  uint32_t{draws[2]} << 16 | uint32_t{draws[3]} << 24;
            const uint64_t bucket = draw * buckets >> 32;
            const uint64_t before = pending[bucket];
            uint64_t after = 2 * before + (byte >> shift & 1);
            if (__builtin_expect(before >> 63 != 0, 0)) {
                words[count] = after;
                owners[count++] = static_cast<uint32_t>(bucket);
                after = 1;
            }
            pending[bucket] = after;
        }
    }
    return count;
}

}  // namespace nearsum::gap
