// Scalar arithmetic and constants of the exact scheme. docs/format.md defines them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace nearsum::exact {

constexpr int32_t kQ = (1 << 29) - 14335;
constexpr int32_t kGenerator = 5;  // of the units mod q; also theta squared
constexpr size_t kPoints = 1024;   // symbols in a block
constexpr size_t kLanes = 16;      // blocks in a stripe
constexpr size_t kStripe = kPoints * kLanes;
constexpr uint64_t kRegionStripes = 1 << 22;

static constexpr uint32_t residue(int64_t x) { return static_cast<uint32_t>((x % kQ + kQ) % kQ); }

static constexpr uint32_t product(uint64_t a, uint64_t b) {
    return static_cast<uint32_t>(a * b % kQ);
}

static constexpr uint32_t power(uint32_t base, uint64_t exponent) {
    uint32_t result = 1;
    for (; exponent; exponent >>= 1, base = product(base, base))
        if (exponent & 1) result = product(result, base);
    return result;
}

// A multiplier w with |w| < q/2, and w 2^32 / q rounded, for Shoup's multiplication.
struct Factor {
    int32_t value, quotient;
};

static constexpr Factor factor(uint32_t w) {
    const uint64_t quotient = ((uint64_t{w} << 32) + kQ / 2) / kQ;  // wraps just as w - q does
    return {static_cast<int32_t>(w) - (w > kQ / 2 ? kQ : 0), static_cast<int32_t>(quotient)};
}

struct Tables {
    uint16_t reversed[kPoints];  // the ten bits of the index, backwards
    Factor twiddle[kPoints];     // psi to that power
};

extern const Tables kTables;

}  // namespace nearsum::exact
