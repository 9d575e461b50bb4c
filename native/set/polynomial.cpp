#include "set/polynomial.h"

#include <algorithm>

namespace nearsum::set {
namespace {

// A term of a lazy sum costs a third of a butterfly, so the schoolbook wins for a long way.
constexpr size_t kSchoolbookUpTo = 160;
constexpr size_t kLargestTransform = 1 << 15;  // a product of two locators at the largest tolerance

constexpr Element kRoot{  // 3^((p - 1) / 2^15)
    {0x2c01cf074c417072, 0xfde29c9a2d0a1320, 0xf75045b9ce8030b4, 0xe075a6b9f2232add}};
constexpr Element kHalf{
    {0x73aa7be37ea12a36, 0xffffffffffffffff, 0xffffffffffffffff, 0x40ffffffffffffff}};

// Entry half + k is the k-th power of the root of unity of order 2 * half.
const Polynomial& twiddles() {
    static const Polynomial table = [] {
        Polynomial all(kLargestTransform, kOne);
        for (size_t k = kLargestTransform / 2 + 1; k < kLargestTransform; ++k)
            all[k] = all[k - 1] * kRoot;
        for (size_t k = kLargestTransform / 2 - 1; k; --k) all[k] = all[2 * k];
        return all;
    }();
    return table;
}

size_t power_of_two_from(size_t least) {
    size_t size = 1;
    while (size < least) size *= 2;
    return size;
}

// The values at the roots of unity of order `size`, in bit-reversed order.
Polynomial transformed(Polynomial x, size_t size) {
    const Element* const w = twiddles().data();
    x.resize(size);
    for (size_t half = size / 2; half; half /= 2)
        for (Element* a = x.data(); a < x.data() + size; a += 2 * half)
            for (size_t k = 0; k < half; ++k) {
                const Element difference = a[k] - a[half + k];
                a[k] = a[k] + a[half + k];
                a[half + k] = k ? difference * w[half + k] : difference;
            }
    return x;
}

// Undoes transformed(), and keeps the first `kept` coefficients.
Polynomial interpolated(Polynomial x, size_t kept) {
    const Element* const w = twiddles().data();
    Element scale = kOne;
    for (size_t half = 1; half < x.size(); half *= 2, scale = scale * kHalf)
        for (Element* a = x.data(); a < x.data() + x.size(); a += 2 * half)
            for (size_t k = 0; k < half; ++k) {
                const Element term = k ? a[half + k] * w[half + k] : a[half];
                a[half + k] = a[k] - term;
                a[k] = a[k] + term;
            }
    std::reverse(x.begin() + 1, x.end());  // which stands in for the inverse roots
    x.resize(kept);
    for (Element& coefficient : x) coefficient = coefficient * scale;
    return x;
}

// Coefficient k of a * b.
Element coefficient(const Element* a, size_t a_size, const Element* b, size_t b_size, size_t k) {
    const size_t first = k < b_size ? 0 : k - b_size + 1, end = std::min(a_size, k + 1);
    return first < end ? convolve(a + first, b + k - first, end - first) : kZero;
}

// Writes prod(1 - id z), less its leading 1, to out[0 .. count). `spare` is as long.
void small_product(const uint8_t* ids, size_t count, Element* out, Element* spare) {
    if (count == 1) {
        out[0] = kZero - decode(ids);
        return;
    }
    const size_t left = count / 2, right = count - left;
    small_product(ids, left, spare, out);
    small_product(ids + left * kIdBytes, right, spare + left, out);
    // (1 + zA)(1 + zB) = 1 + z(A + B + zAB)
    for (size_t k = 0; k < count; ++k) {
        out[k] = k ? coefficient(spare, left, spare + left, right, k - 1) : kZero;
        if (k < left) out[k] = out[k] + spare[k];
        if (k < right) out[k] = out[k] + spare[left + k];
    }
}

Polynomial product(const uint8_t* ids, size_t count, size_t size) {
    if (count > kSchoolbookUpTo) {
        const size_t left = count / 2;
        return multiply(product(ids, left, size), product(ids + left * kIdBytes, count - left, size),
                        size);
    }
    Polynomial result(count + 1, kOne);
    Element spare[kSchoolbookUpTo];
    small_product(ids, count, result.data() + 1, spare);
    return result;
}

}  // namespace

Polynomial multiply(const Polynomial& a, const Polynomial& b, size_t size) {
    const size_t whole = a.size() + b.size() - 1;
    size = std::min(size, whole);
    if (std::min(a.size(), b.size()) <= kSchoolbookUpTo) {
        Polynomial result(size);
        for (size_t k = 0; k < size; ++k)
            result[k] = coefficient(a.data(), a.size(), b.data(), b.size(), k);
        return result;
    }
    const size_t points = power_of_two_from(whole);
    Polynomial values = transformed(a, points);
    const Polynomial others = transformed(b, points);
    for (size_t k = 0; k < points; ++k) values[k] = values[k] * others[k];
    return interpolated(std::move(values), size);
}

Polynomial divide(const Polynomial& a, const Polynomial& b) {
    Polynomial quotient = a;
    for (size_t k = 1; k < a.size(); ++k) quotient[k] = a[k] - convolve(&b[1], &quotient[k - 1], k);
    return quotient;
}

Polynomial with_ids(Polynomial locator, const uint8_t* ids, size_t count) {
    // Groups are sized so that the product with the locator just fills a transform.
    const size_t size = locator.size();
    const size_t group =
        size <= kSchoolbookUpTo ? size : std::min(power_of_two_from(size + size / 2) - size,
                                                  power_of_two_from(size) - 1);
    for (size_t done = 0; done < count; done += group)
        locator = multiply(
            locator, product(ids + done * kIdBytes, std::min(group, count - done), size), size);
    return locator;
}

// Past degree deg P, the ratio's coefficients follow the recurrence Q. Berlekamp-Massey finds it,
// here in the form that needs no inverses.
std::optional<std::pair<Polynomial, Polynomial>> reconstruct(const Polynomial& ratio, size_t excess,
                                                             size_t most) {
    Polynomial current{kOne}, before{kOne}, saved;
    Element last_error = kOne;
    for (size_t n = 0, lag = 1; excess + 1 + n < ratio.size(); ++n, ++lag) {
        const size_t length = current.size() - 1;
        const Element error = convolve(current.data(), &ratio[excess + 1 + n], length + 1);
        if (error.is_zero()) continue;
        const bool grows = 2 * length <= n;
        if (grows) {
            if (2 * (n + 1 - length) + excess > most) return std::nullopt;
            saved = current;
            current.resize(n + 2 - length);
        }
        const Element weights[] = {kZero - error, last_error};
        for (size_t k = 0; k < current.size(); ++k) {
            const Element terms[] = {current[k], k - lag < before.size() ? before[k - lag] : kZero};
            current[k] = convolve(terms, weights + 1, 2);
        }
        if (grows) {
            before.swap(saved);
            last_error = error;
            lag = 0;
        }
    }
    return std::pair{multiply(ratio, current, current.size() + excess), current};
}

// With a(z) = e(z^2) + z o(z^2), the roots of e^2 - z o^2 are the squares of a's.
void square_roots(Polynomial& a, Polynomial& b, size_t steps) {
    const auto part = [](const Polynomial& x, size_t first) {
        Polynomial half;
        for (size_t k = first; k < x.size(); k += 2) half.push_back(x[k]);
        return half;
    };
    while (steps--) {
        const Polynomial even = part(a, 0), odd = part(a, 1);
        for (Polynomial* x : {&a, &b}) {
            const Polynomial odds = multiply(odd, part(*x, 1));
            Polynomial result = multiply(even, part(*x, 0));
            result.resize(x->size());
            for (size_t k = 0; k < odds.size(); ++k) result[k + 1] = result[k + 1] - odds[k];
            *x = std::move(result);
        }
    }
}

}  // namespace nearsum::set
