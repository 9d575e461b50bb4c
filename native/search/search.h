// What the search kernels are given, and where they report.
#pragma once

#include <cstddef>
#include <cstdint>

#include "dispatch.h"

namespace nearsum::search {

struct Rows {
    const uint8_t* data;
    size_t count;
    size_t size;  // of a row, in bytes
};

struct Ids {
    const uint32_t* data;
    size_t count;
};

// Which rows a query may match: any, any but the one with its own number, or only those after it.
enum class Pairing { all, others, later };
enum class Metric { hamming, l1, l2 };
enum class Element { uint8, float32, float64 };

// Receives matches. A score is a distance, negated in a search for the farthest.
class Collector {
public:
    // The highest score that still matters for `query` against rows from `row` on.
    virtual double limit(uint32_t query, uint32_t row) const = 0;
    virtual void take(uint32_t query, uint32_t row, double score) = 0;
    virtual ~Collector();
    Collector() = default;
    Collector(const Collector&) = delete;
};

// The `chosen` queries against the rows from `first` up to `last`.
struct Scan {
    Rows db, queries;
    Ids chosen;
    uint32_t first, last;
    Pairing pairing;
    Metric metric;
    Element element;
    bool farthest;  // for vectors only: a code's farthest rows are its complement's nearest
    size_t prefix;  // for codes only: how many leading bytes the filter reads
};

// A pair passes a sieve if it differs in at most `flips` of the key's bits, and in at most
// `allowance` of the key's and the tag's together.
struct Sieves {
    const uint64_t* masks;   // for each sieve, `words` for the key and `words` for the tag
    const uint32_t* bounds;  // for each sieve, flips and allowance
    size_t words;
};

constexpr size_t kTagBytes = 4;
constexpr size_t kSlack = 64;  // bytes after each plane of tags, which a vector may overrun

// Rows in the order of their keys under one sieve.
struct Buckets {
    uint32_t* starts;   // where each key's rows begin, and then their number
    uint64_t* entries;  // tag << 32 | row
    uint8_t* tags;      // kTagBytes planes of count + kSlack bytes
    size_t keys, count;
};

// Reports the pairs within `radius` that pass `sieve` and no sieve before it.
struct Join {
    Rows db, queries;
    Buckets db_buckets, query_buckets;  // if they are the same, each pair is met once
    Sieves sieves;
    size_t sieve;
    Ids patterns;  // every key with at most `flips` bits set
    Pairing pairing;
    int64_t radius;
    size_t first, last;  // of the queries' entries
    uint64_t budget;     // stop after about this many comparisons of tags
};

struct Effort {
    size_t reached;  // the first entry that is still to do
    uint64_t compared, passed;
};

uint32_t largest(Ids ids);

// The distance that is reported. No instruction set has its own, so all of them round alike.
double vector_distance(const Scan& job, uint32_t query, uint32_t row);

// For each row, the first row with the same bytes, and how many such rows come before it.
void find_copies(Rows rows, uint32_t* originals, uint32_t* ranks);

struct Kernels {
    void (*scan_codes)(const Scan&, Collector&);
    void (*scan_vectors)(const Scan&, Collector&);
    void (*sort)(Rows, Ids, const uint64_t* masks, size_t words, const Buckets&);
    Effort (*join)(const Join&, Collector&);
};

extern const Kernels kernels_portable, kernels_avx2, kernels_avx512;

}  // namespace nearsum::search
