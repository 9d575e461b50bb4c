// Products of polynomials, written once. A file first defines Number, which holds kLanes elements
// of the field side by side, and:
//
//   + - * convolve        as for an Element
//   spread(element)       that element in every lane
//   twiddle(k)            spread(twiddles()[k])
//   numbers_at(ids)       the next kLanes ids
//   kSchoolbookUpTo       the longest factor for which a transform does not pay
#pragma once

#include <vector>

#include "set/polynomial.h"

namespace nearsum::set {
namespace {

using Numbers = std::vector<Number>;

constexpr size_t kStride = kLanes * kIdBytes;
constexpr Element kHalf{
    {0x73aa7be37ea12a36, 0xffffffffffffffff, 0xffffffffffffffff, 0x40ffffffffffffff}};

constexpr size_t least(size_t a, size_t b) { return a < b ? a : b; }

constexpr size_t power_of_two_from(size_t bound) {
    size_t size = 1;
    while (size < bound) size *= 2;
    return size;
}

// To the values at the roots of unity of order 2 * half, in bit-reversed order. Going depth first
// keeps the small transforms in the cache.
void transform(Number* x, size_t half) {
    if (!half) return;
    for (size_t k = 0; k < half; ++k) {
        const Number difference = x[k] - x[half + k];
        x[k] = x[k] + x[half + k];
        x[half + k] = k ? difference * twiddle(half + k) : difference;
    }
    transform(x, half / 2);
    transform(x + half, half / 2);
}

// Undoes transform(), but leaves 2 * half times coefficient k at place -k.
void transform_back(Number* x, size_t half) {
    if (!half) return;
    transform_back(x, half / 2);
    transform_back(x + half, half / 2);
    for (size_t k = 0; k < half; ++k) {
        const Number term = k ? x[half + k] * twiddle(half + k) : x[half];
        x[half + k] = x[k] - term;
        x[k] = x[k] + term;
    }
}

Numbers values_of(const Numbers& x, size_t points) {
    Numbers values(points);
    for (size_t k = 0; k < x.size(); ++k) values[k] = x[k];
    transform(values.data(), points / 2);
    return values;
}

// Coefficient k of a * b.
Number coefficient(const Number* a, size_t a_size, const Number* b, size_t b_size, size_t k) {
    const size_t first = k < b_size ? 0 : k - b_size + 1, end = least(a_size, k + 1);
    return first < end ? convolve(a + first, b + k - first, end - first) : Number{};
}

// The first `size` coefficients of a * b, or all if there are fewer.
Numbers times(const Numbers& a, const Numbers& b, size_t size) {
    const size_t whole = a.size() + b.size() - 1, points = power_of_two_from(whole);
    Numbers result(least(size, whole));
    if (least(a.size(), b.size()) <= kSchoolbookUpTo) {
        for (size_t k = 0; k < result.size(); ++k)
            result[k] = coefficient(a.data(), a.size(), b.data(), b.size(), k);
        return result;
    }
    Numbers values = values_of(a, points);
    const Numbers others = values_of(b, points);
    for (size_t k = 0; k < points; ++k) values[k] = values[k] * others[k];
    transform_back(values.data(), points / 2);
    Element share = kOne;
    for (size_t k = 1; k < points; k *= 2) share = share * kHalf;
    const Number scale = spread(share);
    for (size_t k = 0; k < result.size(); ++k) result[k] = values[k ? points - k : 0] * scale;
    return result;
}

// Writes prod(1 - id z), less its leading 1, to out[0 .. count). `spare` is as long.
void small_product(const uint8_t* ids, size_t count, Number* out, Number* spare) {
    if (count == 1) {
        out[0] = Number{} - numbers_at(ids);
        return;
    }
    const size_t left = count / 2, right = count - left;
    small_product(ids, left, spare, out);
    small_product(ids + left * kStride, right, spare + left, out);
    // (1 + zA)(1 + zB) = 1 + z(A + B + zAB)
    out[0] = spare[0] + spare[left];
    for (size_t k = 1; k < count; ++k) {
        out[k] = coefficient(spare, left, spare + left, right, k - 1);
        if (k < left) out[k] = out[k] + spare[k];
        if (k < right) out[k] = out[k] + spare[left + k];
    }
}

Numbers whole_product(const uint8_t* ids, size_t count) {
    if (count > kSchoolbookUpTo) {
        const size_t left = count / 2;
        return times(whole_product(ids, left), whole_product(ids + left * kStride, count - left),
                     count + 1);
    }
    Numbers result(count + 1);
    Number spare[kSchoolbookUpTo];
    result[0] = spread(kOne);
    small_product(ids, count, result.data() + 1, spare);
    return result;
}

// In each lane, the first `size` coefficients of prod(1 - id z) over that lane's `count` ids.
Numbers lane_locators(const uint8_t* ids, size_t count, size_t size) {
    // Groups are sized so that the product with the locator just fills a transform.
    const size_t filling = power_of_two_from(size + size / 2) - size;
    const size_t group = size <= kSchoolbookUpTo ? size : least(filling, power_of_two_from(size) - 1);
    Numbers locator(1, spread(kOne));
    for (size_t done = 0; done < count; done += group)
        locator = times(locator, whole_product(ids + done * kStride, least(group, count - done)), size);
    return locator;
}

}  // namespace
}  // namespace nearsum::set
