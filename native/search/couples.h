// Which planes each query of a Hamming scan adds up; see codes.h.
//
// Two queries have about half of their planes in common. They are scanned as a couple that adds
// those up once, which saves a quarter of the work.
#pragma once

#include "search/common.h"

namespace nearsum::search {
namespace {

constexpr size_t kRound = 16;  // planes are added this many at a time

// A block has 64 planes for each word, then 64 for w - |x|, of which the last is all zero.
struct Layout {
    size_t prefix, words;
    size_t planes() const { return 64 * (words + 1); }
};

// Offsets in a block, in whole rounds.
struct Planes {
    const uint32_t *first, *last;
};

struct Recipe {
    uint32_t query, weight;
    bool at_zeros;
    Planes own;
};

struct Couple {
    Planes shared;
    Recipe recipes[2];
    size_t count;  // 1 for a query that is left over
};

class Couples {
public:
    Couples(const Scan& job, Layout layout)
        : layout_(layout),
          queries_(job.chosen.count),
          sets_(queries_ * layout.words),
          offsets_(queries_ * (4 * layout.prefix + kRound) + 1),
          couples_(size()),
          next_(&offsets_[0]) {
        const Scratch<Single> singles(queries_);
        for (size_t k = 0; k < queries_; ++k)
            singles[k] = read(job.queries, job.chosen.data[k], &sets_[k * layout.words]);
        for (size_t k = 0; k + 1 < queries_; k += 2) {
            const size_t choices = lesser(kChoices, queries_ - k - 1);
            Single& partner = singles[k + 1 + likest(&singles[k], choices)];
            couples_[k / 2] = couple(singles[k], partner);
            partner = singles[k + 1];
        }
        if (const Single& last = singles[queries_ - 1]; queries_ % 2)
            couples_[size() - 1] = {{next_, next_}, {finish(last)}, 1};
    }

    size_t size() const { return (queries_ + 1) / 2; }
    const Couple& operator[](size_t k) const { return couples_[k]; }

private:
    static constexpr size_t kChoices = 32;  // of a partner

    struct Single {
        Recipe recipe;
        uint64_t* set;  // the planes that are not yet listed
    };

    Single read(const Rows& queries, uint32_t query, uint64_t* set) const {
        const auto [prefix, words] = layout_;
        uint32_t weight = 0;
        for (size_t k = 0; k < words; ++k)
            weight += ones(set[k] = word_of(row_of(queries, query), prefix, k));
        const bool at_zeros = weight > 4 * prefix;
        for (size_t k = 0; at_zeros && k < words; ++k)
            set[k] ^= ~uint64_t{0} >> (64 - 8 * lesser(prefix - 8 * k, size_t{8}));
        return {{query, weight, at_zeros, {}}, set};
    }

    size_t overlap(const Single& a, const Single& b) const {
        size_t count = 0;
        for (size_t k = 0; k < layout_.words; ++k) count += ones(a.set[k] & b.set[k]);
        return count;
    }

    // Which of the `count` singles after the first has most in common with it.
    size_t likest(const Single* singles, size_t count) const {
        size_t best = 0;
        for (size_t k = 0; k < count; ++k)
            best = greater(best, overlap(singles[0], singles[k + 1]) * kChoices + k);
        return best % kChoices;
    }

    Couple couple(const Single& a, const Single& b) {
        const Planes shared{next_, next_ + overlap(a, b) / kRound * kRound};
        for (size_t k = 0; next_ < shared.last; ++k) {
            const uint64_t both = a.set[k] & b.set[k];
            uint64_t left = both;
            for (; left && next_ < shared.last; left &= left - 1) list(64 * k + lowest(left));
            a.set[k] ^= both ^ left;
            b.set[k] ^= both ^ left;
        }
        return {shared, {finish(a), finish(b)}, 2};
    }

    Recipe finish(Single single) {
        const uint32_t* first = next_;
        for (size_t k = 0; k < layout_.words; ++k)
            for (uint64_t bits = single.set[k]; bits; bits &= bits - 1) list(64 * k + lowest(bits));
        while (size_t(next_ - first) % kRound) list(layout_.planes() - 1);
        single.recipe.own = {first, next_};
        return single.recipe;
    }

    void list(size_t plane) { *next_++ = uint32_t(plane * kBytes); }

    const Layout layout_;
    const size_t queries_;
    const Scratch<uint64_t> sets_;
    const Scratch<uint32_t> offsets_;
    const Scratch<Couple> couples_;
    uint32_t* next_;
};

}  // namespace
}  // namespace nearsum::search
