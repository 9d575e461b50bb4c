// The Hamming scan, bit-sliced.
//
// A block of rows is transposed, so that a vector, a "plane", holds one bit of each row. Adding up
// the planes at which a query q has a one gives S = |x & q| for all rows x of the block at once,
// in binary, a plane for each digit. With V = 2S + (w - |x|), the distance is w + |q| - V. If q has
// more ones than zeros we add the planes at its zeros, and the distance is V + |q| - w. So at most
// half of the planes are read, and no bits are counted row by row.
//
// That is done for the first w bits, as a filter. Rows that pass are measured in full.
#pragma once

#include "search/couples.h"

namespace nearsum::search {
namespace {

constexpr uint32_t kBlock = 8 * kBytes;  // rows

// Two planes of equal weight. Without ternary logic the second is kept as their exclusive or,
// which brings an adder down from five operations to four.
struct Two {
    Bits first, second;
};

NEARSUM_INLINE Two two(Bits a, Bits b) { return {a, kTernary ? b : a ^ b}; }

// Adds to a digit, and returns the carry.
NEARSUM_INLINE Bits add(Bits& digit, Two x) {
    const Bits old = digit;
    digit = kTernary ? old ^ x.first ^ x.second : old ^ x.second;
    return kTernary ? majority(old, x.first, x.second) : digit ^ (x.second | (x.first ^ old));
}

NEARSUM_INLINE Two add(Bits& digit, Two x, Two y) {
    if constexpr (kTernary) return {add(digit, x), add(digit, y)};
    const Bits middle = digit ^ x.second;
    const Bits u = x.second | (x.first ^ digit), v = ~y.second & (y.first ^ middle);
    digit = middle ^ y.second;
    return {u ^ middle, u ^ v};
}

// Adds 2 << kDigit planes to the digits below kDigit, and returns the two carries.
template <int kDigit>
NEARSUM_INLINE Two add_planes(Bits* digits, const uint8_t* block, const uint32_t* offsets) {
    if constexpr (kDigit == 0) {
        return two(*reinterpret_cast<const Bits*>(block + offsets[0]),
                   *reinterpret_cast<const Bits*>(block + offsets[1]));
    } else {
        const Two x = add_planes<kDigit - 1>(digits, block, offsets);
        const Two y = add_planes<kDigit - 1>(digits, block, offsets + (1 << kDigit));
        return add(digits[kDigit - 1], x, y);
    }
}

template <int kDigit, int kDigits>
NEARSUM_INLINE void add_round(Bits* digits, const uint8_t* block, const uint32_t* offsets) {
    Bits carry = add(digits[kDigit], add_planes<kDigit>(digits, block, offsets));
#pragma GCC unroll 16
    for (int k = kDigit + 1; k < kDigits; ++k) {
        const Bits next = digits[k] & carry;
        digits[k] ^= carry;
        carry = next;
    }
}

// Transposes the 64 x 64 bits in each lane.
template <int kStep = 32>
NEARSUM_INLINE void transpose(Bits* square) {
    constexpr uint64_t mask = ~uint64_t{0} / ((uint64_t{1} << kStep) + 1);
#pragma GCC unroll 4
    for (int pair = 0; pair < 32; ++pair) {
        const int k = pair + (pair & -kStep);
        const Bits moved = ((square[k] >> kStep) ^ square[k + kStep]) & mask;
        square[k] ^= moved << kStep;
        square[k + kStep] ^= moved;
    }
    if constexpr (kStep > 1) transpose<kStep / 2>(square);
}

void slice(const Scan& job, Layout layout, uint32_t first, Bits* block) {
    const uint32_t count = lesser(kBlock, job.last - first);
    const size_t size = job.db.size, whole = layout.prefix / 8;
    for (uint32_t k = 0; k < kBlock; ++k) {
        const uint8_t* row = job.db.data + (first + lesser(k, count - 1)) * size;
        __builtin_prefetch(row + 16 * size);
        uint64_t* to = reinterpret_cast<uint64_t*>(block + k % 64) + k / 64;
        uint64_t zeros = 8 * layout.prefix;
        const auto put = [&](uint64_t bits) { *to = bits, to += kBlock, zeros -= ones(bits); };
#pragma GCC unroll 4
        for (size_t word = 0; word < whole; ++word) put(load<uint64_t>(row + 8 * word));
        if (whole < layout.words) put(word_of(row, layout.prefix, whole));
        *to = zeros;
    }
    for (size_t word = 0; word <= layout.words; ++word) transpose(block + 64 * word);
}

// For each nibble and each of its bits, all ones if the bit is clear.
struct ClearBits {
    int32_t masks[16][4] = {};
    constexpr ClearBits() {
        for (int k = 0; k < 64; ++k) masks[k / 4][k % 4] = (k / 4 >> k % 4 & 1) - 1;
    }
};
constexpr ClearBits kClearBits;

// V for each row of a block: its lowest digit, and the kDigits above it.
template <int kDigits>
struct Counter {
    Bits lowest, digits[kDigits];

    NEARSUM_INLINE explicit Counter(const Bits* planes) : lowest(planes[0]) {
#pragma GCC unroll 16
        for (int k = 0; k < kDigits; ++k) digits[k] = planes[k + 1];
    }

    NEARSUM_INLINE void add_twice(const Bits* block, Planes planes) {
        const auto* bytes = reinterpret_cast<const uint8_t*>(block);
        const uint32_t* at = planes.first;
        for (; at + kRound < planes.last; at += 2 * kRound)
            add_round<4, kDigits>(digits, bytes, at);
        if (at < planes.last) add_round<3, kDigits>(digits, bytes, at);
    }

    NEARSUM_INLINE Bits at_least(uint32_t least) const {
        const auto clear = [least](int k) {
            return Bits(Vector<int32_t>{} + kClearBits.masks[least >> k / 4 * 4 & 15][k % 4]);
        };
        Bits reaches = lowest | clear(0);
#pragma GCC unroll 16
        for (int k = 0; k < kDigits; ++k) reaches = majority(digits[k], clear(k + 1), reaches);
        return reaches;
    }
};

// The V at which a query's rows begin to be within `limit` or, if it adds its zeros, cease to be.
NEARSUM_INLINE uint32_t threshold(const Recipe& recipe, uint32_t width, double limit) {
    const uint32_t most = uint32_t(lesser(greater(limit, 0.0), double(width)));
    const uint32_t at_zeros = most + width - recipe.weight + 1;
    return lesser(recipe.at_zeros ? at_zeros : width + recipe.weight - most, 3 * width / 2 + 1);
}

NEARSUM_APART void measure(const Scan& job, Asker& ask, uint32_t first, Bits passing) {
    const uint8_t* query = row_of(job.queries, ask.query);
    uint32_t lanes = 0;
    for (uint32_t lane = 0; lane < kBlock / 64; ++lane)
        lanes |= uint32_t(passing[lane] != 0) << lane;
    for (; lanes; lanes &= lanes - 1)
        for (uint64_t bits = passing[lowest(lanes)]; bits; bits &= bits - 1) {
            const uint32_t row = first + 64 * lowest(lanes) + lowest(bits);
            if (row < job.last && may_pair(job.pairing, ask.query, row))
                ask.offer(row, hamming(query, row_of(job.db, row), job.db.size));
        }
}

template <int kDigits>
void scan_tile(const Scan& job, Collector& out, Layout layout, const Couple& couple,
               const Bits* block, uint32_t first, uint32_t last) {
    const uint32_t width = uint32_t(8 * layout.prefix);
    Asker asks[2];
    uint32_t least[2];
    bool wanted = false;
    for (size_t k = 0; k < couple.count; ++k) {
        asks[k] = asker(out, couple.recipes[k].query, first);
        least[k] = threshold(couple.recipes[k], width, asks[k].limit);
        wanted |= asks[k].limit >= 0 && (job.pairing != Pairing::later || asks[k].query < last);
    }
    if (!wanted) return;
    for (uint32_t row = first; row < last; row += kBlock, block += layout.planes()) {
        Counter<kDigits> shared(block + 64 * layout.words);
        shared.add_twice(block, couple.shared);
#pragma GCC unroll 1
        for (size_t k = 0; k < couple.count; ++k) {
            const Recipe& recipe = couple.recipes[k];
            Counter<kDigits> counter = shared;
            counter.add_twice(block, recipe.own);
            const Bits passing = counter.at_least(least[k]) ^ (Bits{} - uint64_t{recipe.at_zeros});
            if (__builtin_expect(!any(passing), 1) || asks[k].limit < 0) continue;
            measure(job, asks[k], row, passing);
            least[k] = threshold(recipe, width, asks[k].limit);
        }
    }
}

void scan_codes(const Scan& job, Collector& out) {
    // V is at most 3w/2, which is 12 for each byte.
    const auto fits = [&](int digits) { return 12 * job.prefix + 1 < size_t{2} << digits; };
    if (job.chosen.count < kFewQueries || !fits(16))
        return scan_directly(job, out, [&job](uint32_t query, uint32_t row) {
            return hamming(row_of(job.queries, query), row_of(job.db, row), job.db.size);
        });
    const auto loop = fits(6)    ? scan_tile<6>
                      : fits(8)  ? scan_tile<8>
                      : fits(10) ? scan_tile<10>
                                 : scan_tile<16>;

    const Layout layout{job.prefix, (job.prefix + 7) / 8};
    const Couples couples(job, layout);
    const size_t blocks = greater(kTileBytes / ((8 * job.prefix + 8) * kBytes), size_t{1});
    const Scratch<Bits> tile(blocks * layout.planes());
    for (uint32_t first = job.first, last; first < job.last; first = last) {
        last = lesser(uint32_t(first + blocks * kBlock), job.last);
        for (uint32_t row = first; row < last; row += kBlock)
            slice(job, layout, row, &tile[(row - first) / kBlock * layout.planes()]);
        for (size_t k = 0; k < couples.size(); ++k)
            loop(job, out, layout, couples[k], &tile[0], first, last);
    }
}

}  // namespace
}  // namespace nearsum::search
