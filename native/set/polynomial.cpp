#include "set/polynomial.h"

#include <algorithm>

namespace nearsum::set {
namespace {

using Number = Element;

constexpr size_t kLanes = 1;
// A term of a lazy sum costs a third of a butterfly, so the schoolbook wins for a long way.
constexpr size_t kSchoolbookUpTo = 160;

constexpr Element kRoot{  // 3^((p - 1) / 2^15)
    {0x2c01cf074c417072, 0xfde29c9a2d0a1320, 0xf75045b9ce8030b4, 0xe075a6b9f2232add}};

Number spread(const Element& x) { return x; }

const Number& twiddle(size_t k) { return twiddles()[k]; }

Number numbers_at(const uint8_t* ids) { return decode(ids); }

}  // namespace
}  // namespace nearsum::set

#include "set/products.h"

namespace nearsum::set {

const Element* twiddles() {
    static const Polynomial table = [] {
        Polynomial all(kLargestTransform, kOne);
        for (size_t k = kLargestTransform / 2 + 1; k < kLargestTransform; ++k)
            all[k] = all[k - 1] * kRoot;
        for (size_t k = kLargestTransform / 2 - 1; k; --k) all[k] = all[2 * k];
        return all;
    }();
    return table.data();
}

Polynomial multiply(const Polynomial& a, const Polynomial& b, size_t size) {
    return times(a, b, size);
}

Polynomial divide(const Polynomial& a, const Polynomial& b) {
    Polynomial quotient = a;
    for (size_t k = 1; k < a.size(); ++k) quotient[k] = a[k] - convolve(&b[1], &quotient[k - 1], k);
    return quotient;
}

void locate_portable(const uint8_t* ids, size_t count, Element* out, size_t size) {
    std::copy_n(lane_locators(ids, count, size).begin(), size, out);
}

Polynomial with_ids(Kernel kernel, const Polynomial& locator, const uint8_t* ids, size_t count) {
    std::vector<uint8_t> padded(ids, ids + count * kIdBytes);  // an id of 0 is a factor of 1
    const size_t rounded = (count + kWidestLanes - 1) / kWidestLanes * kWidestLanes;
    padded.resize(rounded * kIdBytes);
    Polynomial factors(std::min(locator.size(), count + 1));
    NEARSUM_PICK(kernel, locate)(padded.data(), rounded, factors.data(), factors.size());
    return multiply(locator, factors, locator.size());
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
