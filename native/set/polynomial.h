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
Polynomial with_ids(Polynomial locator, const uint8_t* ids, size_t count);

// The least P and Q, up to a common constant, with P / Q = ratio and deg P = deg Q + excess;
// or nothing if their degrees would add up to more than `most`.
std::optional<std::pair<Polynomial, Polynomial>> reconstruct(const Polynomial& ratio, size_t excess,
                                                             size_t most);

// Tangent Graeffe steps on a + eps b: each squares the roots, and halves b. Both have one length.
void square_roots(Polynomial& a, Polynomial& b, size_t steps);

}  // namespace nearsum::set
