// The field of ids: integers mod p = 467 * 2^247 + 1, in Montgomery form with R = 2^320.
//
// p is 1 mod 2^192, so a reduction takes five multiplications. R has a limb to spare, so a long sum
// of products needs only one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

#include "dispatch.h"

#ifdef __x86_64__
#include <x86intrin.h>
#endif

namespace nearsum::set {

using Limb = unsigned long long;
using Double = unsigned __int128;

constexpr size_t kIdBytes = 32;
constexpr Limb kTop = 467ull << 55;  // p's highest limb; the others are 1, 0, 0

struct Element {
    Limb limb[4];

    bool is_zero() const { return !(limb[0] | limb[1] | limb[2] | limb[3]); }
};

constexpr Element kZero{};
constexpr Element kOne{
    {0xe754f7c6fd42546c, 0xfffffffffffffffe, 0xffffffffffffffff, 0x81ffffffffffffff}};  // R mod p
constexpr Element kRSquared{
    {0x59ee4bd761751c1a, 0x5037f3167cb37103, 0x4ef01a5008c5585, 0x469f85352c670ecd}};

NEARSUM_INLINE Limb add_limbs(Limb a, Limb b, unsigned char& carry) {
#ifdef __x86_64__
    carry = _addcarry_u64(carry, a, b, &a);
    return a;
#else
    const Double sum = Double{a} + b + carry;
    carry = static_cast<unsigned char>(sum >> 64);
    return Limb(sum);
#endif
}

NEARSUM_INLINE Limb subtract_limbs(Limb a, Limb b, unsigned char& borrow) {
#ifdef __x86_64__
    borrow = _subborrow_u64(borrow, a, b, &a);
    return a;
#else
    const Double difference = Double{a} - b - borrow;
    borrow = (difference >> 64) & 1;
    return Limb(difference);
#endif
}

// Adds a * b to a sum of three limbs.
NEARSUM_INLINE void add_product(Limb& low, Limb& middle, Limb& high, Limb a, const Limb& b) {
#ifdef __x86_64__  // GCC does not keep the carries in the flags by itself
    asm("mulq %[b]; addq %%rax, %[low]; adcq %%rdx, %[middle]; adcq $0, %[high]"
        : [low] "+r"(low), [middle] "+r"(middle), [high] "+r"(high), "+a"(a)
        : [b] "rm"(b)
        : "rdx", "cc");
#else
    Double sum = Double{middle} << 64 | low;
    high += __builtin_add_overflow(sum, Double{a} * b, &sum);
    low = Limb(sum), middle = Limb(sum >> 64);
#endif
}

// x + p if `negative`, which is 0 or 1, and otherwise x.
NEARSUM_INLINE Element lifted(const Element& x, Limb negative) {
    const Limb top = kTop & -negative;
    unsigned char carry = 0;
    return {{add_limbs(x.limb[0], negative, carry), add_limbs(x.limb[1], 0, carry),
             add_limbs(x.limb[2], 0, carry), add_limbs(x.limb[3], top, carry)}};
}

NEARSUM_INLINE Element operator-(const Element& a, const Element& b) {
    Element difference;
    unsigned char borrow = 0;
    for (int k = 0; k < 4; ++k) difference.limb[k] = subtract_limbs(a.limb[k], b.limb[k], borrow);
    return lifted(difference, borrow);
}

constexpr Element kP{{1, 0, 0, kTop}};

// a - (p - b), because a + b may not fit in four limbs.
NEARSUM_INLINE Element operator+(const Element& a, const Element& b) {
    Element rest;
    unsigned char borrow = 0;
    for (int k = 0; k < 4; ++k) rest.limb[k] = subtract_limbs(kP.limb[k], b.limb[k], borrow);
    return a - rest;
}

// The sum of a[i] * b[-i] for i < count: one coefficient of a product of polynomials.
NEARSUM_INLINE Element convolve(const Element* a, const Element* b, size_t count) {
    Limb t[9], low = 0, middle = 0;
#pragma GCC unroll 7
    for (int k = 0; k < 7; ++k) {
        Limb overflow = 0;
        for (size_t i = 0; i < count; ++i)
            for (int j = k < 4 ? 0 : k - 3; j <= (k < 4 ? k : 3); ++j)
                add_product(low, middle, overflow, a[i].limb[j], (b - i)->limb[k - j]);
        t[k] = low;
        low = middle;
        middle = overflow;
    }
    t[7] = low;
    t[8] = middle;

    // Subtracting t[k] * p * 2^(64k) clears limb k and touches only limbs k + 3 and up. So all five
    // multipliers are at hand early, and the subtraction is a single pass.
    Limb high = 0;
    unsigned char borrow = 0;
    for (int k = 0; k < 5; ++k) {
        const Double product = Double{t[k]} * kTop + high;
        t[k + 3] = subtract_limbs(t[k + 3], Limb(product), borrow);
        high = Limb(product >> 64);
    }
    t[8] = subtract_limbs(t[8], high, borrow);
    return lifted({{t[5], t[6], t[7], t[8]}}, borrow);
}

NEARSUM_INLINE Element operator*(const Element& a, const Element& b) { return convolve(&a, &b, 1); }

// The plain number, not in Montgomery form.
NEARSUM_INLINE Element read_number(const uint8_t* bytes) {
    Element x;
    std::memcpy(x.limb, bytes, kIdBytes);
    return x;
}

NEARSUM_INLINE void write_number(uint8_t* bytes, const Element& x) {
    std::memcpy(bytes, x.limb, kIdBytes);
}

NEARSUM_INLINE Element decode(const uint8_t* bytes) { return read_number(bytes) * kRSquared; }

NEARSUM_INLINE void encode(uint8_t* bytes, const Element& x) {
    write_number(bytes, x * Element{{1}});
}

}  // namespace nearsum::set
