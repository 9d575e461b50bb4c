#include "exact/recurrence.h"

#include <algorithm>

namespace nearsum::exact {
namespace {

struct Element {
    uint32_t low = 0, high = 0;
};

// A sum of products, not yet reduced. Each is under 6q^2, so ten fit beside a residue.
struct Wide {
    uint64_t low, high;

    explicit Wide(Element start = {}) : low(start.low), high(start.high) {}

    Wide& add_product(Element a, Element b) {
        low += uint64_t{a.low} * b.low + uint64_t{kGenerator * a.high} * b.high;
        high += uint64_t{a.low} * b.high + uint64_t{a.high} * b.low;
        return *this;
    }

    Element reduced() const { return {uint32_t(low % kQ), uint32_t(high % kQ)}; }
};

Element negated_inverse(Element a) {
    const int64_t norm = int64_t{a.low} * a.low - int64_t{kGenerator} * a.high * a.high;
    const uint32_t scale = power(residue(norm), kQ - 2);
    return {product(kQ - a.low, scale), product(a.high, scale)};
}

}  // namespace

std::optional<std::vector<uint32_t>> shortest_recurrence(const uint32_t* terms, size_t count,
                                                         size_t longest) {
    std::vector<Element> current{{1, 0}}, before = current, saved;
    Element weight{kQ - 1, 0};  // minus the inverse of the error at which `before` was replaced
    for (size_t n = 0, lag = 1; n < count; ++n, ++lag) {
        const size_t length = current.size() - 1;
        Element error;
        for (size_t start = 0; start <= length; start += 10) {
            Wide sum(error);
            for (size_t k = start; k <= std::min(length, start + 9); ++k)
                sum.add_product(current[k], {terms[2 * (n - k)], terms[2 * (n - k) + 1]});
            error = sum.reduced();
        }
        if (!error.low && !error.high) continue;

        const bool grows = 2 * length <= n;
        if (grows) {
            if (n + 1 - length > longest) return std::nullopt;
            saved = current;
            current.resize(n + 2 - length);
        }
        const Element scale = Wide().add_product(error, weight).reduced();
        for (size_t k = 0; k < before.size(); ++k)
            current[k + lag] = Wide(current[k + lag]).add_product(scale, before[k]).reduced();
        if (grows) {
            before.swap(saved);
            weight = negated_inverse(error);
            lag = 0;
        }
    }
    std::vector<uint32_t> flat;
    for (Element c : current) flat.insert(flat.end(), {c.low, c.high});
    return flat;
}

std::vector<uint32_t> values_at(const uint32_t* coefficients, size_t count, const uint32_t* points,
                                size_t point_count) {
    std::vector<uint32_t> values(2 * point_count);
    for (size_t k = count; k--;)  // Horner's rule, at all points in step
        for (size_t at = 0; at < values.size(); at += 2) {
            const Element next = Wide(Element{coefficients[2 * k], coefficients[2 * k + 1]})
                                     .add_product({values[at], values[at + 1]},
                                                  {points[at], points[at + 1]})
                                     .reduced();
            values[at] = next.low, values[at + 1] = next.high;
        }
    return values;
}

}  // namespace nearsum::exact
