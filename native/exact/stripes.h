// The hashing loop, written once. Each kernel file first defines Vector, kWidth 32-bit integers
// that hold a block of the stripe each, and these operations on it:
//
//   splat load load_bytes store + - * shift_right max any_at_least
//   short_product(a, b)         a * b, for numbers under 2^15
//   short_high(a, b)            a * b >> 16, for numbers under 2^16
//   odd(a)                      a's odd lanes, wherever multiply_high wants them
//   multiply_high(a, b, odd(b))
//   add_products(parts, a, b)   for two Rows; gives each part four of the sixteen 64-bit products
//
// Values are signed and reduced lazily. 2^31 is just over 4q, so comments give bounds in q.
#pragma once

#include <cstring>

#include "exact/absorb.h"

// Each loop is a function of its own: inlined into one, they spill their registers.
#define NEARSUM_LOOP __attribute__((noinline))

namespace nearsum::exact {
namespace {

constexpr size_t kVectors = kLanes / kWidth;  // in a Row

struct Multiplier {
    Vector value, quotient, odd_quotient;
};

NEARSUM_INLINE Multiplier twiddle(size_t node) {
    const Vector quotient = splat(kTables.twiddle[node].quotient);
    return {splat(kTables.twiddle[node].value), quotient, quotient};
}

// Shoup's product. Any x gives a result in (-q/4, 5q/4).
NEARSUM_INLINE Vector times(Vector x, const Multiplier& w) {
    return x * w.value - multiply_high(x, w.quotient, w.odd_quotient) * splat(kQ);
}

// To [0, q), give or take 2^16.
NEARSUM_INLINE Vector reduce(Vector x) { return x - shift_right<29>(x) * splat(kQ); }

// From (-4q, 3.5q) to (-q/2, q/2), give or take 2^16.
NEARSUM_INLINE Vector centre(Vector x) {
    return x - shift_right<29>(x + splat(1 << 28)) * splat(kQ);
}

// 514u + (u^2 mod 257). Up to u = 256, u^2 / 257 and 255 u^2 / 2^16 have the same whole part.
NEARSUM_INLINE Vector ruler(Vector u) {
    const Vector turns = short_high(short_product(u, splat(255)), u);
    return short_product(u, u + splat(514)) - short_product(turns, splat(257));
}

// Four values on their way through two layers of the transform.
struct Quad {
    Vector a, b, c, d;
};

// Two layers under one node of the transform's tree, which spans kSize points from `x` on.
// `source(at, step)` gives each Quad. With |a| <= q and |b| <= 2.7q, nothing overflows and the
// results are within 3.5q.
template <size_t kSize, class Source>
NEARSUM_INLINE void two_layers(int32_t* x, size_t node, Source source) {
    constexpr size_t step = kSize / 4 * kLanes;
    const Multiplier top = twiddle(node), left = twiddle(2 * node), right = twiddle(2 * node + 1);
    // A layer is one long chain of dependent instructions, so two Quads go side by side. Scalar
    // code is left as the plain loop that compilers vectorise.
    constexpr size_t abreast = kWidth > 1 && step > kWidth ? 2 : 1;
#pragma GCC unroll 1
    for (size_t at = 0; at < step; at += abreast * kWidth) {
        Quad half[abreast];
        for (size_t k = 0; k < abreast; ++k) {
            const Quad in = source(at + k * kWidth, step);
            const Vector wd = times(in.d, top), wc = times(in.c, top);
            half[k] = {in.a + wc, in.b + wd, in.a - wc, in.b - wd};
        }
        for (size_t k = 0; k < abreast; ++k) {
            const Vector wb = times(half[k].b, left), wd = times(half[k].d, right);
            int32_t* const to = x + at + k * kWidth;
            store(to, half[k].a + wb);
            store(to + step, half[k].a - wb);
            store(to + 2 * step, half[k].c + wd);
            store(to + 3 * step, half[k].c - wd);
        }
    }
}

constexpr size_t kKeyBatch = 4 * kLanes;  // words that a key source delivers at a time

// Key words from the caller's buffer.
struct SuppliedKeys {
    const uint8_t* stream;

    NEARSUM_INLINE void next(int32_t* words) {
        std::memcpy(words, stream, 4 * kKeyBatch);
        stream += 4 * kKeyBatch;
    }
};

// The first two layers. Marks of the ruler are tiny, so the results are within 2.2q.
template <class Symbols>
NEARSUM_LOOP void begin(int32_t* x, Symbols symbols) {
    two_layers<kPoints>(x, 1, [&](size_t at, size_t step) {
        return Quad{ruler(symbols(at)), ruler(symbols(at + step)), ruler(symbols(at + 2 * step)),
                    ruler(symbols(at + 3 * step))};
    });
}

// Two more layers in one quarter of the stripe, which fits in the L1 cache.
template <size_t kSize>
NEARSUM_LOOP void advance(int32_t* x, size_t quarter) {
    constexpr size_t count = kPoints / 4 / kSize;
    for (size_t node = (4 + quarter) * count; node < (5 + quarter) * count; ++node) {
        two_layers<kSize>(x, node, [x](size_t at, size_t step) {
            const Vector b = load(x + at + step);
            return Quad{reduce(load(x + at)), count == 1 ? b : reduce(b), load(x + at + 2 * step),
                        load(x + at + 3 * step)};
        });
        x += kSize * kLanes;
    }
}

template <class Keys>
NEARSUM_LOOP void add_to_seal(const Job& job, Keys& keys, uint64_t stripe, size_t quarter) {
    const int32_t* const x = job.spectra;
    int64_t* const parts = job.parts;
    for (size_t at = quarter * kStripe / 4; at < (quarter + 1) * kStripe / 4; at += kKeyBatch) {
        alignas(64) int32_t words[kKeyBatch];
        keys.next(words);
        Vector largest = load(words);
        for (size_t row = 0; row < kKeyBatch; row += kLanes) {
            Row spectrum, coefficients;
            for (size_t k = 0; k < kVectors; ++k) {
                const Vector word = load(words + row + k * kWidth);
                largest = max(largest, word);
                coefficients[k] = shift_right<3>(word);
                spectrum[k] = load(x + at + row + k * kWidth);
            }
            add_products(parts + (at + row) / kLanes * kSumWidth, spectrum, coefficients);
        }
        if (__builtin_expect(any_at_least(largest, kFirstRejectedWord), 0))
            note_rejections(job, stripe, at, words, kKeyBatch);
    }
}

// Syndrome j gains (c + theta)^j X[j mod N], where c counts the region's blocks from 1.
NEARSUM_LOOP void add_to_syndromes(const Job& job, uint64_t stripe) {
    alignas(64) int32_t values[kLanes], quotients[kLanes];
    for (size_t lane = 0; lane < kLanes; ++lane) {
        const Factor c = factor(uint32_t(stripe % kRegionStripes * kLanes + lane + 1));
        values[lane] = c.value;
        quotients[lane] = c.quotient;
    }
    Row low, high, spectrum;
    for (size_t k = 0; k < kVectors; ++k) low[k] = splat(1), high[k] = splat(0);
    const int32_t* const x = job.spectra;
    int64_t* parts = job.parts + kPoints * kSumWidth;
    for (size_t j = 0, count = job.syndromes; j < count; ++j, parts += 2 * kSumWidth) {
        for (size_t k = 0; k < kVectors; ++k)
            spectrum[k] = load(x + kTables.reversed[j % kPoints] * kLanes + k * kWidth);
        add_products(parts, spectrum, low);
        add_products(parts + kSumWidth, spectrum, high);
        for (size_t k = 0; k < kVectors; ++k) {
            const Vector quotient = load(quotients + k * kWidth);
            const Multiplier c{load(values + k * kWidth), quotient, odd(quotient)};
            const Vector carried = high[k] * splat(kGenerator) - splat(kQ);
            high[k] = centre(times(high[k], c) + low[k]);
            low[k] = centre(times(low[k], c) + carried);
        }
    }
}

// A product is under 3.5q * q/2 and a part takes four a stripe, so four stripes fit in 63 bits.
NEARSUM_LOOP void fold(int64_t* parts, size_t count) {
    constexpr int32_t two_to_32 = (int64_t{1} << 32) % kQ;
    for (size_t k = 0; k < count; ++k)
        parts[k] = (parts[k] & 0xffffffff) + int64_t{int32_t(parts[k] >> 32)} * two_to_32;
}

template <class Keys>
void absorb_stripes(const Job& job, Keys&& keys) {
    const Piece& piece = job.piece;
    int32_t* const x = job.spectra;
    for (size_t done = 0; done < piece.size;) {
        const uint64_t stripe = (piece.offset + done) / kStripe;
        const size_t start = (piece.offset + done) % kStripe, left = piece.size - done;
        const size_t count = left < kStripe - start ? left : kStripe - start;
        const uint8_t* const bytes = piece.data + done;
        if (count == kStripe) {
            begin(x, [bytes](size_t at) { return load_bytes(bytes + at) + splat(1); });
        } else {
            std::memset(x, 0, kStripe * sizeof(int32_t));
            for (size_t k = 0; k < count; ++k) x[start + k] = bytes[k] + 1;
            begin(x, [x](size_t at) { return load(x + at); });
        }
        for (size_t quarter = 0; quarter < 4; ++quarter) {
            int32_t* const part = x + quarter * kStripe / 4;
            advance<256>(part, quarter);
            advance<64>(part, quarter);
            advance<16>(part, quarter);
            advance<4>(part, quarter);
            add_to_seal(job, keys, stripe, quarter);
        }
        add_to_syndromes(job, stripe);
        done += count;
        if (stripe % 4 == 3 || done == piece.size)
            fold(job.parts, (kPoints + 2 * job.syndromes) * kSumWidth);
    }
}

}  // namespace
}  // namespace nearsum::exact
