// Berlekamp-Massey, and evaluation, over F_q(theta). Twin: tests/schemes/exact/twin.py.
#pragma once

#include <optional>
#include <vector>

#include "exact/field.h"

namespace nearsum::exact {

// An element low + high * theta takes two numbers, in that order, in the terms and in the result.
// Returns 1, c_1, ..., c_L for the least L with s_n + c_1 s_(n-1) + ... + c_L s_(n-L) = 0
// throughout, or nothing if L exceeds `longest`.
std::optional<std::vector<uint32_t>> shortest_recurrence(const uint32_t* terms, size_t count,
                                                         size_t longest);

// A polynomial's value at each point. Its coefficients come lowest first.
std::vector<uint32_t> values_at(const uint32_t* coefficients, size_t count, const uint32_t* points,
                                size_t point_count);

}  // namespace nearsum::exact
