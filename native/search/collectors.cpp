#include "search/collectors.h"

#include <algorithm>
#include <cstring>
#include <limits>
#include <numeric>
#include <thread>

namespace nearsum::search {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr Match kNone{kInfinity, ~0u, ~0u};
constexpr auto kRelaxed = std::memory_order_relaxed;

uint64_t pair_of(uint32_t query, uint32_t row) { return uint64_t{query} << 32 | row; }

constexpr auto better = [](const Match& a, const Match& b) -> bool {
    return (a.score < b.score) |
           ((a.score == b.score) & (pair_of(a.query, a.row) < pair_of(b.query, b.row)));
};

// std::nextafter downwards, without the call.
double just_below(double score) {
    if (score == 0) return -std::numeric_limits<double>::denorm_min();
    int64_t bits;
    std::memcpy(&bits, &score, sizeof bits);
    bits += score > 0 ? -1 : 1;
    std::memcpy(&score, &bits, sizeof bits);
    return score;
}

}  // namespace

Collector::~Collector() = default;

Best::Best(uint32_t first, size_t queries, size_t k, bool pooled)
    : first_(first), k_(k), pooled_(pooled), heads_(pooled ? 1 : queries), matches_(lists() * k) {
    for (uint32_t at = 0; at < lists(); ++at) forget(first + at);
}

void Best::forget(uint32_t query) {
    std::fill_n(&matches_[list(query) * k_], k_, kNone);
    heads_[list(query)].score.store(kInfinity, kRelaxed);
    heads_[list(query)].pair.store(~uint64_t{0}, kRelaxed);
}

// This takes no lock. The pair that it reads may be newer than the score, but then either the two
// scores are equal or the older one is beaten anyway.
double Best::limit(uint32_t query, uint32_t row) const {
    const Head& head = heads_[list(query)];
    const double score = head.score.load(std::memory_order_acquire);
    return head.pair.load(kRelaxed) <= pair_of(query, row) ? just_below(score) : score;
}

void Best::take(uint32_t query, uint32_t row, double score) {
    Head& head = heads_[list(query)];
    Match* const heap = &matches_[list(query) * k_];
    const Match match{score, query, row};
    while (head.busy.exchange(true, std::memory_order_acquire)) std::this_thread::yield();
    if (better(match, heap[0])) {
        size_t at = 0;
        for (size_t child = 1; child < k_; at = child, child = 2 * at + 1) {
            child += better(heap[child], heap[std::min(child + 1, k_ - 1)]);
            if (!better(match, heap[child])) break;
            heap[at] = heap[child];
        }
        heap[at] = match;
        head.pair.store(pair_of(heap[0].query, heap[0].row), kRelaxed);
        head.score.store(heap[0].score, std::memory_order_release);
    }
    head.busy.store(false, std::memory_order_release);
}

void Best::read_worst(double* scores) const {
    for (const Head& head : heads_) *scores++ = head.score.load(kRelaxed);
}

void Best::read(double* scores, int64_t* pairs) const {
    std::vector<Match> sorted(k_);
    for (size_t at = 0; at < size(); at += k_) {
        std::copy_n(&matches_[at], k_, sorted.begin());
        std::sort(sorted.begin(), sorted.end(), better);
        for (const Match& match : sorted) {
            *scores++ = match.score;
            *pairs++ = int64_t(pair_of(match.query, match.row));
        }
    }
}

void Matches::take(uint32_t query, uint32_t row, double score) {
    if (all.size() <= room_) all.push_back({score, query, row});
}

void merge(const std::vector<const Matches*>& lists, int64_t* queries, int64_t* rows,
           double* scores) {
    const auto each = [&](auto visit) {
        for (const Matches* list : lists) std::for_each(list->all.begin(), list->all.end(), visit);
    };
    uint32_t low = ~0u, high = 0;
    each([&](const Match& m) { low = std::min(low, m.query), high = std::max(high, m.query); });
    if (low > high) return;

    std::vector<size_t> next(size_t{high} - low + 2);
    each([&](const Match& m) { ++next[m.query - low + 1]; });
    std::partial_sum(next.begin(), next.end(), next.begin());
    each([&](const Match& m) {
        const size_t at = next[m.query - low]++;
        rows[at] = m.row, scores[at] = m.score;
    });

    std::vector<Match> run;
    for (size_t query = low, first = 0; query <= high; first = next[query++ - low]) {
        const size_t last = next[query - low];
        std::fill(queries + first, queries + last, int64_t(query));
        if (std::is_sorted(rows + first, rows + last)) continue;
        run.clear();
        for (size_t at = first; at < last; ++at) run.push_back({scores[at], 0, uint32_t(rows[at])});
        std::stable_sort(run.begin(), run.end(), [](auto& a, auto& b) { return a.row < b.row; });
        for (size_t at = first; at < last; ++at)
            rows[at] = run[at - first].row, scores[at] = run[at - first].score;
    }
}

Forest::Forest(size_t rows, double radius) : radius_(radius), parents_(rows) {
    for (uint32_t row = 0; row < rows; ++row) parents_[row].store(row, kRelaxed);
}

// Only a root's parent is contested. Any other row may point to whichever of its ancestors.
uint32_t Forest::root(uint32_t row) {
    for (;;) {
        const uint32_t parent = parents_[row].load(kRelaxed);
        const uint32_t above = parents_[parent].load(kRelaxed);
        if (parent == above) return parent;
        parents_[row].store(above, kRelaxed);
        row = above;
    }
}

void Forest::take(uint32_t a, uint32_t b, double) {
    while ((a = root(a)) != (b = root(b))) {
        uint32_t larger = std::max(a, b);
        if (parents_[larger].compare_exchange_weak(larger, std::min(a, b), kRelaxed)) return;
    }
}

}  // namespace nearsum::search
