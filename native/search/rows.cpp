// Work on whole rows, which is the same for every instruction set.

// A fused multiply-add rounds once, and only some CPUs have it.
#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#else
#pragma GCC optimize("fp-contract=off")
#endif

#include <algorithm>
#include <cmath>
#include <cstring>
#include <string_view>
#include <vector>

#include "search/search.h"

namespace nearsum::search {
namespace {

// Pairwise summation, grouped as NumPy groups it, so that the two agree to the last bit.
template <bool kSquares, class Value>
double sum_terms(const Value* a, const Value* b, size_t count) {
    if (count > 128) {
        const size_t half = count / 16 * 8;
        return sum_terms<kSquares>(a, b, half) +
               sum_terms<kSquares>(a + half, b + half, count - half);
    }
    const auto term = [&](size_t k) {
        const double gap = double(a[k]) - double(b[k]);
        return kSquares ? gap * gap : std::fabs(gap);
    };
    double s[8] = {};
    size_t k = 0;
    for (; k + 8 <= count; k += 8)
        for (size_t lane = 0; lane < 8; ++lane) s[lane] += term(k + lane);
    double sum = ((s[0] + s[1]) + (s[2] + s[3])) + ((s[4] + s[5]) + (s[6] + s[7]));
    for (; k < count; ++k) sum += term(k);
    return sum;
}

template <bool kSquares>
double sum_terms(const uint8_t* a, const uint8_t* b, size_t count) {
    constexpr size_t kPart = 1 << 15;  // its sum fits 31 bits
    double total = 0;
    for (size_t first = 0; first < count; first += kPart) {
        int sum = 0;
        for (size_t k = first; k < std::min(first + kPart, count); ++k) {
            const int gap = a[k] - b[k];
            sum += kSquares ? gap * gap : std::abs(gap);
        }
        total += sum;
    }
    return total;
}

template <class Value>
double distance(const Scan& job, uint32_t query, uint32_t row) {
    const size_t width = job.db.size / sizeof(Value);
    const Value* a = reinterpret_cast<const Value*>(job.queries.data) + query * width;
    const Value* b = reinterpret_cast<const Value*>(job.db.data) + row * width;
    return job.metric == Metric::l2 ? std::sqrt(sum_terms<true>(a, b, width))
                                    : sum_terms<false>(a, b, width);
}

}  // namespace

uint32_t largest(Ids ids) {
    uint32_t most = 0;
    for (size_t k = 0; k < ids.count; ++k) most = std::max(most, ids.data[k]);
    return most;
}

double vector_distance(const Scan& job, uint32_t query, uint32_t row) {
    return job.element == Element::uint8     ? distance<uint8_t>(job, query, row)
           : job.element == Element::float32 ? distance<float>(job, query, row)
                                             : distance<double>(job, query, row);
}

void find_copies(Rows rows, uint32_t* originals, uint32_t* ranks) {
    const auto bytes = [&, data = reinterpret_cast<const char*>(rows.data)](size_t row) {
        return std::string_view(data + row * rows.size, rows.size);
    };
    size_t mask = 1;
    while (mask < 2 * rows.count) mask = 2 * mask + 1;
    for (size_t row = 0; row < rows.count; ++row)  // the hashes wait in `originals`
        originals[row] = uint32_t(std::hash<std::string_view>()(bytes(row)));

    struct Slot {
        uint32_t hash, end;  // one past the latest copy, or 0 for none
    };
    std::vector<Slot> slots(mask + 1);
    for (uint32_t row = 0; row < rows.count; ++row) {
        if (row + 16 < rows.count) __builtin_prefetch(&slots[originals[row + 16] & mask]);
        const uint32_t hash = originals[row];
        size_t at = hash & mask;
        while (slots[at].end && (slots[at].hash != hash || bytes(slots[at].end - 1) != bytes(row)))
            at = (at + 1) & mask;
        const uint32_t end = slots[at].end;
        originals[row] = end ? originals[end - 1] : row;
        ranks[row] = end ? ranks[end - 1] + 1 : 0;
        slots[at] = {hash, row + 1};
    }
}

}  // namespace nearsum::search
