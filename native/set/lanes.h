// The field on vectors: each 64-bit lane builds the locator of its share of the ids. A kernel file
// first defines Wide, a vector of int64_t, and widened(a, b), the product of the lanes' low halves.
//
// A Number has ten signed limbs of 26 bits, in Montgomery form with R = 2^286. A limb lies in the
// low half of its lane, and is never more than 4 out of [0, 2^26). The top one stays under 2^23 in
// size. So values are reduced only loosely, and a long sum of products needs no carries.
#pragma once

#include "set/polynomial.h"

namespace nearsum::set {
namespace {

typedef int32_t Narrow __attribute__((vector_size(sizeof(Wide))));

constexpr size_t kLanes = sizeof(Wide) / 8;
constexpr int kLimbs = 10, kHalfLimbs = kLimbs / 2, kLimbBits = 26, kReductions = 11;
constexpr int32_t kLimbMask = (1 << kLimbBits) - 1;
constexpr int32_t kTopLimb = 467 << 13;  // p's highest; its lowest is 1, and the others are 0

constexpr size_t kSchoolbookUpTo = 80;
static_assert(kSchoolbookUpTo * kHalfLimbs < 500, "products of up to 54 bits must add up in 63");
static_assert(kWidestLanes % kLanes == 0);

struct Number {
    Wide limb[kLimbs];
};

// Carries every limb at once, and takes off the multiple of p that bits 256 and up stand for.
template <class Limbs>
NEARSUM_INLINE Number tidied(Limbs limb_at) {
    Number x;
    const Narrow top = limb_at(kLimbs - 1), excess = top >> 22;
    Narrow carry = -excess;
#pragma GCC unroll 9
    for (int k = 0; k < kLimbs - 1; ++k) {
        const Narrow limb = limb_at(k);
        x.limb[k] = Wide((limb & kLimbMask) + carry);
        carry = limb >> kLimbBits;
    }
    x.limb[kLimbs - 1] = Wide(top - excess * kTopLimb + carry);
    return x;
}

NEARSUM_INLINE Number operator+(const Number& a, const Number& b) {
    return tidied([&](int k) { return Narrow(a.limb[k]) + Narrow(b.limb[k]); });
}

NEARSUM_INLINE Number operator-(const Number& a, const Number& b) {
    return tidied([&](int k) { return Narrow(a.limb[k]) - Narrow(b.limb[k]); });
}

struct Columns {
    Wide at[2 * kHalfLimbs - 1];
};

// `convolve` on five limbs of each Number, which is what fits in sixteen registers.
template <class Limbs>
NEARSUM_INLINE Columns convolve_half(const Number* a, const Number* b, size_t count, Limbs limb_of) {
    Columns sums{};
    for (; count--; ++a, --b) {
        Wide right[kHalfLimbs];
#pragma GCC unroll 5
        for (int j = 0; j < kHalfLimbs; ++j) right[j] = limb_of(*b, j);
#pragma GCC unroll 5
        for (int i = 0; i < kHalfLimbs; ++i) {
            const Wide left = limb_of(*a, i);
#pragma GCC unroll 5
            for (int j = 0; j < kHalfLimbs; ++j) sums.at[i + j] += widened(left, right[j]);
        }
    }
    return sums;
}

// The sum of a[i] * b[-i] for i < count, with one step of Karatsuba's on the limbs.
NEARSUM_INLINE Number sum_of_products(const Number* a, const Number* b, size_t count) {
    const auto low = convolve_half(a, b, count, [](const Number& x, int k) { return x.limb[k]; });
    const auto high =
        convolve_half(a, b, count, [](const Number& x, int k) { return x.limb[kHalfLimbs + k]; });
    const auto both = convolve_half(a, b, count, [](const Number& x, int k) {
        return Wide(Narrow(x.limb[k]) + Narrow(x.limb[kHalfLimbs + k]));
    });
    Wide t[kReductions + kLimbs] = {};
#pragma GCC unroll 9
    for (int k = 0; k < 2 * kHalfLimbs - 1; ++k) {
        t[k] += low.at[k];
        t[k + kHalfLimbs] += both.at[k] - low.at[k] - high.at[k];
        t[k + kLimbs] += high.at[k];
    }
    Number x;
#pragma GCC unroll 20
    for (int k = 0; k < kReductions + kLimbs - 1; ++k) {
        const Wide limb = t[k] & kLimbMask;
        t[k + 1] += t[k] >> kLimbBits;
        if (k < kReductions)  // subtracting limb * p * 2^(26k) clears column k
            t[k + kLimbs - 1] -= widened(limb, Wide{} + kTopLimb);
        else
            x.limb[k - kReductions] = limb;
    }
    x.limb[kLimbs - 1] = t[kReductions + kLimbs - 1];
    return x;
}

__attribute__((noinline)) Number convolve(const Number* a, const Number* b, size_t count) {
    return sum_of_products(a, b, count);
}

__attribute__((noinline)) Number operator*(const Number& a, const Number& b) {
    return sum_of_products(&a, &b, 1);
}

// The limbs of a plain number.
struct Digits {
    int32_t at[kLimbs];

    explicit Digits(const Element& x) {
#pragma GCC unroll 10
        for (int k = 0; k < kLimbs; ++k) {
            const int word = k * kLimbBits / 64;
            const Double window = Double{word < 3 ? x.limb[word + 1] : 0} << 64 | x.limb[word];
            at[k] = int32_t(window >> k * kLimbBits % 64 & kLimbMask);
        }
    }

    NEARSUM_INLINE Number spread() const {
        Number x;
        for (int k = 0; k < kLimbs; ++k) x.limb[k] = Wide(Narrow{} + at[k]);
        return x;
    }
};

Element two_to(int exponent) { return Element{{Limb{1} << exponent}} * kRSquared; }

// R mod p, as a plain number. An Element times this is the Number of the same value.
const Element& radix() {
    static const Element plain = Element{{0, 0, 0, Limb{1} << 62}} * two_to(32);
    return plain;
}

Number spread(const Element& x) { return Digits(x * radix()).spread(); }

NEARSUM_INLINE Number twiddle(size_t k) {
    static const std::vector<Digits> table = [] {
        std::vector<Digits> all;
        const Element* const roots = twiddles();
        for (size_t n = 0; n < kLargestTransform; ++n) all.emplace_back(roots[n] * radix());
        return all;
    }();
    return table[k].spread();
}

Number numbers_at(const uint8_t* ids) {
    static const Number radix_squared = spread(radix() * kRSquared);
    Number plain;
    for (size_t lane = 0; lane < kLanes; ++lane) {
        const Digits id(read_number(ids + lane * kIdBytes));
        for (int k = 0; k < kLimbs; ++k) plain.limb[k][lane] = id.at[k];
    }
    return plain * radix_squared;
}

Element first_lane(const Number& x) {
    static const Element base = two_to(kLimbBits), rescale = two_to(320 - kReductions * kLimbBits);
    Element sum = kZero;
    for (int k = kLimbs; k--;) {
        const int32_t limb = Narrow(x.limb[k])[0];
        sum = limb < 0 ? sum * base - Element{{Limb(-limb)}} : sum * base + Element{{Limb(limb)}};
    }
    return sum * rescale;
}

}  // namespace
}  // namespace nearsum::set

#include "set/products.h"

namespace nearsum::set {
namespace {

void locate_in_lanes(const uint8_t* ids, size_t count, Element* out, size_t size) {
    Numbers locators = lane_locators(ids, count / kLanes, size);
    for (size_t apart = kLanes / 2; apart; apart /= 2) {
        Numbers partners(locators.size());
        for (size_t n = 0; n < locators.size(); ++n)
            for (int k = 0; k < kLimbs; ++k)
                for (size_t lane = 0; lane < apart; ++lane)
                    partners[n].limb[k][lane] = locators[n].limb[k][lane + apart];
        locators = times(locators, partners, size);
    }
    for (size_t n = 0; n < size; ++n) out[n] = first_lane(locators[n]);
}

}  // namespace
}  // namespace nearsum::set
