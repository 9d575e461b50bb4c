// Polynomials over the field of ids, lowest coefficient first. Twin: tests/schemes/set/twin.py.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "set/field.h"

namespace nearsum::set {

using Polynomial = std::vector<Element>;

// The first `size` coefficients of a * b, or all if there are fewer.
Polynomial multiply(const Polynomial& a, const Polynomial& b, size_t size = SIZE_MAX);

// a / b as a power series, to a's length. b is as long, and starts with 1.
Polynomial divide(const Polynomial& a, const Polynomial& b);

// locator * prod(1 - id z), to the locator's length.
Polynomial with_ids(Kernel kernel, const Polynomial& locator, const uint8_t* ids, size_t count);

// The least P and Q, up to a common constant, with P / Q = ratio and deg P = deg Q + excess;
// or nothing if their degrees would add up to more than `most`.
std::optional<std::pair<Polynomial, Polynomial>> reconstruct(const Polynomial& ratio, size_t excess,
                                                             size_t most);

// Tangent Graeffe steps on a + eps b: each squares the roots, and halves b. Both have one length.
void square_roots(Polynomial& a, Polynomial& b, size_t steps);

// The rest joins with_ids() to its kernels.

constexpr size_t kWidestLanes = 8;
constexpr size_t kLargestTransform = 1 << 15;  // a product of two locators at the largest tolerance

// Entry half + k is the k-th power of the root of unity of order 2 * half.
const Element* twiddles();

// These write the first `size` coefficients of prod(1 - id z), which must have that many.
// `count` is a multiple of kWidestLanes.
using Locate = void(const uint8_t* ids, size_t count, Element* out, size_t size);
Locate locate_portable, locate_avx2, locate_avx512;

}  // namespace nearsum::set
