// Sorts codes into buckets by a sieve's key, and joins bucket against bucket.
//
// The tags of all buckets near one key are gathered side by side, a plane for each nibble, and each
// query of that key runs over them. Whole rows are read only for pairs that pass the sieve.
#pragma once

#include "search/common.h"

namespace nearsum::search {
namespace {

NEARSUM_INLINE uint32_t field(const uint8_t* row, size_t size, const uint64_t* mask, size_t words) {
    uint64_t bits = 0;
    for (size_t k = 0; k < words; ++k)
        bits = bits << ones(mask[k]) | extract(word_of(row, size, k), mask[k]);
    return uint32_t(bits);
}

// A counting sort. The keys wait in the room for the tags.
template <size_t kWords>
void sort_words(Rows rows, Ids ids, const uint64_t* masks, size_t any_words, const Buckets& into) {
    constexpr size_t kAhead = 32;
    const size_t words = kWords ? kWords : any_words, size = kWords ? 8 * kWords : rows.size;
    const auto read = [=](size_t k, const uint64_t* mask) {
        const uint8_t* row = rows.data + ids.data[k] * size;
        __builtin_prefetch(row + 2 * kAhead * size);
        return field(row, size, mask, words);
    };
    uint32_t* __restrict keys = reinterpret_cast<uint32_t*>(into.tags);
    uint32_t* __restrict next = into.starts + 1;
    uint64_t* __restrict entries = into.entries;

    std::memset(into.starts, 0, (into.keys + 1) * sizeof(uint32_t));
    for (size_t k = 0; k < ids.count; ++k) keys[k] = read(k, masks);
    for (size_t k = 0; k < ids.count; ++k) ++next[keys[k]];
    for (uint32_t key = 0, total = 0; key < into.keys; ++key) {
        const uint32_t count = next[key];
        next[key] = total;
        total += count;
    }
    for (size_t k = 0; k < ids.count; ++k) keys[k] = next[keys[k]]++;
    for (size_t k = 0; k < ids.count; ++k) {
        __builtin_prefetch(entries + keys[k + kAhead], 1);
        entries[keys[k]] = uint64_t{read(k, masks + words)} << 32 | ids.data[k];
    }
}

void sort(Rows rows, Ids ids, const uint64_t* masks, size_t words, const Buckets& into) {
    const size_t whole = rows.size == 8 * words ? words : 0;
    (whole == 1 ? sort_words<1> : whole == 4 ? sort_words<4> : sort_words<0>)(rows, ids, masks,
                                                                             words, into);
    const uint64_t* __restrict entries = into.entries;
    uint8_t* __restrict tags = into.tags;
    const size_t stride = ids.count + kSlack;
    for (size_t first = 0; first < ids.count; first += 1024)
        for (size_t plane = 0; plane < kTagBytes; ++plane)
            for (size_t k = first; k < lesser(first + 1024, ids.count); ++k)
                tags[plane * stride + k] = uint8_t(uint32_t(entries[k] >> 32) >> (8 * plane));
}

class Joiner {
public:
    Joiner(const Join& job, Collector& out)
        : job_(job),
          out_(out),
          symmetric_(job.db_buckets.entries == job.query_buckets.entries),
          allowance_(uint8_t(lesser(job.sieves.bounds[2 * job.sieve + 1], 126u))),
          spans_(job.patterns.count + 1),
          pieces_(job.patterns.count + 2) {}

    Effort run() {
        const uint32_t* starts = job_.query_buckets.starts;
        uint32_t key = 0, at = uint32_t(job_.first);
        for (size_t step = job_.query_buckets.keys / 2; step; step /= 2)
            if (starts[key + step] <= at) key += uint32_t(step);
        for (uint64_t probes = 0; at < job_.last; probes += job_.patterns.count) {
            if (compared_ + kPassCost * (passed_ + probes) > job_.budget) break;
            while (starts[key + 1] <= at) ++key;
            const uint32_t end = lesser(lesser(starts[key + 1], at + kRun), uint32_t(job_.last));
            join_run(key, at, end);
            at = end;
        }
        measure();
        return {at, compared_, passed_};
    }

private:
    static constexpr uint32_t kRun = 128;        // queries that share one gathering
    static constexpr uint32_t kGathered = 2048;  // tags
    static constexpr size_t kNibbles = 2 * kTagBytes;
    static constexpr size_t kPending = 128;     // pairs whose rows are on their way to the cache
    static constexpr uint64_t kPassCost = 128;  // in comparisons of tags

    struct Span {
        uint32_t first, count, flips;
    };
    struct Piece {
        uint32_t end, shift;  // gathered tags before `end` belong to the entries `shift` further on
    };
    struct Pair {
        uint32_t query, row;
    };

    NEARSUM_INLINE size_t find_spans(uint32_t key, uint32_t first) {
        const uint32_t* starts = job_.db_buckets.starts;
        const uint32_t least = symmetric_ ? key + 1 : 0;
        const Ids patterns = job_.patterns;
        Span* span = &spans_[0];
        if (symmetric_) *span++ = {first, starts[key + 1] - first, 0};
        for (size_t k = 0; k < patterns.count; ++k) {
            const uint32_t other = key ^ patterns.data[k];
            const uint32_t count = starts[other + 1] - starts[other];
            *span = {starts[other], count, ones(patterns.data[k])};
            span += (other >= least) & (count > 0);
        }
        return size_t(span - &spans_[0]);
    }

    NEARSUM_INLINE void gather(Span span, uint32_t to) {
        const uint8_t* tags = job_.db_buckets.tags + span.first;
        const size_t stride = job_.db_buckets.count + kSlack;
        const Bytes room = Bytes{} + uint8_t(allowance_ + 1 - span.flips);
        for (size_t k = 0; k < span.count; k += kBytes) {
            for (size_t plane = 0; plane < kTagBytes; ++plane) {
                const Bytes both = load<Bytes>(tags + plane * stride + k);
                const Bytes low = both & 15, high = both >> 4;
                std::memcpy(&planes_[2 * plane][to + k], &low, kBytes);
                std::memcpy(&planes_[2 * plane + 1][to + k], &high, kBytes);
            }
            std::memcpy(&planes_[kNibbles][to + k], &room, kBytes);
        }
    }

    void join_run(uint32_t key, uint32_t first, uint32_t last) {
        bool own = symmetric_;  // the gathered tags begin with those of the queries
        uint32_t filled = 0;
        Piece* piece = &pieces_[0];
        for (size_t k = 0, spans = find_spans(key, first); k < spans; ++k)
            for (Span span = spans_[k]; span.count;) {
                const uint32_t count = lesser(span.count, kGathered - filled);
                gather({span.first, count, span.flips}, filled);
                *piece++ = {filled + count, span.first - filled};
                span.first += count, span.count -= count, filled += count;
                if (filled < kGathered) break;
                compare(first, last, filled, own);
                own = false, filled = 0, piece = &pieces_[0];
            }
        if (filled) compare(first, last, filled, own);
    }

    NEARSUM_APART void compare(uint32_t first, uint32_t last, uint32_t count, bool own) {
        const uint64_t run = last - first;
        compared_ += run * count - (own ? run * (run + 1) / 2 : 0);
        for (uint32_t at = first; at < last; ++at) {
            const uint64_t entry = job_.query_buckets.entries[at];
            Bytes probes[kNibbles];
            for (size_t n = 0; n < kNibbles; ++n) probes[n] = probe(entry >> (32 + 4 * n) & 15);
            const uint32_t start = own ? at - first + 1 : 0;
            uint64_t wanted = ~uint64_t{0} << start % kBytes;
            Passing* next = passing_;
            for (size_t k = start - start % kBytes; k < count; k += kBytes, wanted = ~uint64_t{0}) {
                Bytes sum{};
                for (size_t n = 0; n < kNibbles; ++n)
                    sum += differing(load<Bytes>(&planes_[n][k]), probes[n]);
                const uint64_t bits = below(sum, load<Bytes>(&planes_[kNibbles][k])) & wanted;
                if (__builtin_expect(bits != 0, 0)) *next++ = {k, bits};
            }
            if (next != passing_) note(uint32_t(entry), size_t(next - passing_), count);
        }
    }

    NEARSUM_APART void note(uint32_t query, size_t vectors, uint32_t count) {
        __builtin_prefetch(row_of(job_.queries, query));
        const Piece* piece = &pieces_[0];
        for (size_t k = 0; k < vectors; ++k)
            for (uint64_t bits = passing_[k].bits; bits; bits &= bits - 1) {
                const uint32_t at = uint32_t(passing_[k].first) + lowest(bits);
                if (at >= count) return;
                while (piece->end <= at) ++piece;
                const uint32_t row = uint32_t(job_.db_buckets.entries[at + piece->shift]);
                __builtin_prefetch(row_of(job_.db, row));
                pending_[waiting_++] = {query, row};
                if (waiting_ == kPending) measure();
            }
    }

    void measure() {
        for (size_t k = 0; k < waiting_; ++k) {
            const auto [x, y] = pending_[k];
            const uint8_t *a = row_of(job_.queries, x), *b = row_of(job_.db, y);
            const uint32_t distance = hamming(a, b, job_.db.size);
            if (distance > job_.radius) continue;
            const uint32_t query = symmetric_ ? lesser(x, y) : x;
            const uint32_t row = symmetric_ ? greater(x, y) : y;
            if (may_pair(job_.pairing, query, row) && distance <= out_.limit(query, row) &&
                !passes_earlier(a, b))
                out_.take(query, row, distance);
        }
        passed_ += waiting_;
        waiting_ = 0;
    }

    bool passes_earlier(const uint8_t* a, const uint8_t* b) const {
        const auto [masks, bounds, words] = job_.sieves;
        for (size_t sieve = 0; sieve < job_.sieve; ++sieve) {
            uint32_t key = 0, tag = 0;
            for (size_t k = 0; k < words; ++k) {
                const uint64_t gap = word_of(a, job_.db.size, k) ^ word_of(b, job_.db.size, k);
                key += ones(gap & masks[2 * sieve * words + k]);
                tag += ones(gap & masks[(2 * sieve + 1) * words + k]);
            }
            if (key <= bounds[2 * sieve] && key + tag <= bounds[2 * sieve + 1]) return true;
        }
        return false;
    }

    const Join job_;
    Collector& out_;
    const bool symmetric_;
    const uint8_t allowance_;
    const Scratch<Span> spans_;
    const Scratch<Piece> pieces_;
    uint64_t compared_ = 0, passed_ = 0;
    size_t waiting_ = 0;
    Pair pending_[kPending];
    struct Passing {
        size_t first;
        uint64_t bits;
    } passing_[kGathered / kBytes];
    // After the nibbles: one more than the bits in which the tag may still differ.
    alignas(64) uint8_t planes_[kNibbles + 1][kGathered + 3 * kSlack] = {};
};

Effort join(const Join& job, Collector& out) { return Joiner(job, out).run(); }

}  // namespace
}  // namespace nearsum::search
