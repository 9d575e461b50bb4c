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

#include "search/common.h"

namespace nearsum::search {
namespace {

constexpr uint32_t kBlock = 8 * kBytes;  // rows
constexpr size_t kRound = 16;            // planes that are added between carries to the top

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

// A block has 64 planes for each word, then 64 for w - |x|, of which the last is all zero.
struct Layout {
    size_t prefix, words;
    size_t planes() const { return 64 * (words + 1); }
};

void slice(const Scan& job, Layout layout, uint32_t first, Bits* block) {
    const uint32_t count = lesser(kBlock, job.last - first);
    const Rows db = job.db;
    for (uint32_t k = 0; k < kBlock; ++k) {
        const uint8_t* row = row_of(db, first + lesser(k, count - 1));
        uint64_t zeros = 8 * layout.prefix;
        for (size_t word = 0; word < layout.words; ++word) {
            const uint64_t bits = word_of(row, layout.prefix, word);
            block[64 * word + k % 64][k / 64] = bits;
            zeros -= ones(bits);
        }
        block[64 * layout.words + k % 64][k / 64] = zeros;
    }
    for (size_t word = 0; word <= layout.words; ++word) transpose(block + 64 * word);
}

// The planes that a query adds up, filled up to whole rounds with the zero plane.
struct Recipe {
    const uint32_t* offsets;
    uint32_t count;
    int32_t weight;
    bool at_zeros;
};

Recipe write_recipe(const uint8_t* query, Layout layout, uint32_t* offsets) {
    uint32_t weight = 0, count = 0;
    for (size_t k = 0; k < layout.words; ++k) weight += ones(word_of(query, layout.prefix, k));
    const bool at_zeros = weight > 4 * layout.prefix;
    for (size_t k = 0; k < layout.words; ++k) {
        const uint64_t all = ~uint64_t{0} >> (64 - 8 * lesser(layout.prefix - 8 * k, size_t{8}));
        uint64_t bits = word_of(query, layout.prefix, k) ^ (at_zeros ? all : 0);
        for (; bits; bits &= bits - 1) offsets[count++] = uint32_t((64 * k + lowest(bits)) * kBytes);
    }
    while (count % kRound) offsets[count++] = uint32_t((layout.planes() - 1) * kBytes);
    return {offsets, count, int32_t(weight), at_zeros};
}

// Tests V, which has kDigits + 1 digits, against a distance.
template <int kDigits>
struct Threshold {
    Bits lacks[kDigits + 1], negate;  // the complement of the least V, digit by digit

    NEARSUM_INLINE void set(const Recipe& recipe, int32_t width, double limit) {
        const int32_t most = int32_t(lesser(limit, double(width)));
        const int32_t least = lesser(
            recipe.at_zeros ? most + width - recipe.weight + 1 : width + recipe.weight - most,
            (2 << kDigits) - 1);
#pragma GCC unroll 17
        for (int k = 0; k <= kDigits; ++k) lacks[k] = Bits{} + (uint64_t(least >> k & 1) - 1);
        negate = Bits{} - uint64_t(recipe.at_zeros);
    }

    NEARSUM_INLINE Bits passing(const Recipe& recipe, const Bits* block, const Bits* zeros) const {
        Bits digits[kDigits];
#pragma GCC unroll 16
        for (int k = 0; k < kDigits; ++k) digits[k] = zeros[k + 1];
        const auto* bytes = reinterpret_cast<const uint8_t*>(block);
        const uint32_t *at = recipe.offsets, *end = at + recipe.count;
        for (; at + kRound < end; at += 2 * kRound) add_round<4, kDigits>(digits, bytes, at);
        if (at < end) add_round<3, kDigits>(digits, bytes, at);

        Bits reaches = zeros[0] | lacks[0];
#pragma GCC unroll 16
        for (int k = 0; k < kDigits; ++k) reaches = majority(digits[k], lacks[k + 1], reaches);
        return reaches ^ negate;
    }
};

__attribute__((noinline)) void measure(const Scan& job, Asker& ask, uint32_t first, Bits passing) {
    const uint8_t* query = row_of(job.queries, ask.query);
    uint32_t lanes = 0;
    for (uint32_t lane = 0; lane < kBlock / 64; ++lane) lanes |= uint32_t(passing[lane] != 0) << lane;
    for (; lanes; lanes &= lanes - 1)
        for (uint64_t bits = passing[lowest(lanes)]; bits; bits &= bits - 1) {
            const uint32_t row = first + 64 * lowest(lanes) + lowest(bits);
            if (row < job.last && may_pair(job.pairing, ask.query, row))
                ask.offer(row, hamming(query, row_of(job.db, row), job.db.size));
        }
}

template <int kDigits>
void scan_tile(const Scan& job, Collector& out, Layout layout, const Recipe* recipes,
               const Bits* tile, uint32_t first, uint32_t last) {
    const int32_t width = int32_t(8 * layout.prefix);
    for (size_t k = 0; k < job.chosen.count; ++k) {
        if (job.pairing == Pairing::later && job.chosen.data[k] >= last) continue;
        Asker ask = asker(out, job.chosen.data[k], first);
        const Recipe recipe = recipes[k];
        const Bits* block = tile;
        for (uint32_t row = first; row < last && ask.limit >= 0;) {
            const double limit = ask.limit;
            Threshold<kDigits> threshold;
            threshold.set(recipe, width, limit);
            for (; row < last && ask.limit == limit; row += kBlock, block += layout.planes()) {
                const Bits passing = threshold.passing(recipe, block, block + 64 * layout.words);
                if (__builtin_expect(any(passing), 0)) measure(job, ask, row, passing);
            }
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
    const Scratch<uint32_t> offsets(job.chosen.count * (4 * job.prefix + kRound));
    const Scratch<Recipe> recipes(job.chosen.count);
    for (size_t k = 0, used = 0; k < job.chosen.count; used += recipes[k++].count)
        recipes[k] = write_recipe(row_of(job.queries, job.chosen.data[k]), layout, &offsets[used]);

    const size_t blocks = greater(kTileBytes / ((8 * job.prefix + 8) * kBytes), size_t{1});
    const Scratch<Bits> tile(blocks * layout.planes());
    for (uint32_t first = job.first, last; first < job.last; first = last) {
        last = lesser(uint32_t(first + blocks * kBlock), job.last);
        for (uint32_t row = first; row < last; row += kBlock)
            slice(job, layout, row, &tile[(row - first) / kBlock * layout.planes()]);
        loop(job, out, layout, &recipes[0], &tile[0], first, last);
    }
}

}  // namespace
}  // namespace nearsum::search
