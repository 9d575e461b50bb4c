// What the three loops share. Each is written once, on the compiler's vector types. A kernel file
// sets NEARSUM_VECTOR_BYTES, includes this, and then defines:
//
//   any(bits)                     whether a bit is set
//   majority(a, b, c)             bit by bit
//   extract(word, mask)           the bits under the mask, moved together
//   probe(nibble), differing(nibbles, probe)      in how many bits each nibble differs from one
//   below(bytes, bounds)          a bit for each byte that is under its bound; both are under 128
//   dot_pairs(a, b), sum_gaps(a, b)               pmaddwd and psadbw, if NEARSUM_INTEGER_LANES
//
// kTernary says that any function of three vectors is one instruction.
#pragma once

#include <cstring>
#include <new>

#include "search/search.h"

// Inlined into its caller, such a function would spill its registers or theirs.
#define NEARSUM_APART __attribute__((noinline))

namespace nearsum::search {
namespace {

constexpr size_t kBytes = NEARSUM_VECTOR_BYTES;

template <class Lane>
struct VectorOf {
    typedef Lane Type __attribute__((vector_size(kBytes)));
};

template <class Lane>
using Vector = typename VectorOf<Lane>::Type;
using Bits = Vector<uint64_t>;
using Bytes = Vector<uint8_t>;

// For each nibble, the bits in which it differs from each other one.
struct NibbleTable {
    alignas(16) uint8_t differing[16][16] = {};
    constexpr NibbleTable() {
        for (unsigned k = 0; k < 256; ++k)
            differing[k / 16][k % 16] = uint8_t(__builtin_popcount(k / 16 ^ k % 16));
    }
};
[[maybe_unused]] constexpr NibbleTable kNibbleTable;

constexpr size_t kTileBytes = 20 << 10;  // what stays in the first-level cache

// With fewer queries than this, laying the rows out for vectors costs more than it saves.
constexpr size_t kFewQueries = 4;

template <class T>
NEARSUM_INLINE T lesser(T a, T b) {
    return b < a ? b : a;
}

template <class T>
NEARSUM_INLINE T greater(T a, T b) {
    return a < b ? b : a;
}

template <class T>
NEARSUM_INLINE T load(const void* from) {
    T value;
    std::memcpy(&value, from, sizeof value);
    return value;
}

NEARSUM_INLINE uint32_t ones(uint64_t word) { return uint32_t(__builtin_popcountll(word)); }
NEARSUM_INLINE uint32_t lowest(uint64_t word) { return uint32_t(__builtin_ctzll(word)); }

NEARSUM_INLINE const uint8_t* row_of(const Rows& rows, size_t row) {
    return rows.data + row * rows.size;
}

// Word `k` of `size` bytes, filled up with zeros.
NEARSUM_INLINE uint64_t word_of(const uint8_t* bytes, size_t size, size_t k) {
    if (__builtin_expect(8 * k + 8 <= size, 1)) return load<uint64_t>(bytes + 8 * k);
    if (size >= 8) return load<uint64_t>(bytes + size - 8) >> (64 - 8 * (size % 8));
    uint64_t word = 0;
    while (size) word = word << 8 | bytes[--size];
    return word;
}

NEARSUM_INLINE uint32_t hamming(const uint8_t* a, const uint8_t* b, size_t size) {
    const size_t whole = size / 8;
    uint32_t sum = size % 8 ? ones(word_of(a, size, whole) ^ word_of(b, size, whole)) : 0;
#pragma GCC unroll 4
    for (size_t k = 0; k < whole; ++k)
        sum += ones(load<uint64_t>(a + 8 * k) ^ load<uint64_t>(b + 8 * k));
    return sum;
}

NEARSUM_INLINE bool may_pair(Pairing pairing, uint32_t query, uint32_t row) {
    return pairing == Pairing::all || row > query || (pairing == Pairing::others && row != query);
}

// Zeroed memory, aligned for vectors.
template <class T>
class Scratch {
public:
    explicit Scratch(size_t count) : data_(::operator new(count * sizeof(T), kAlignment)) {
        std::memset(data_, 0, count * sizeof(T));
    }
    Scratch(const Scratch&) = delete;
    ~Scratch() { ::operator delete(data_, kAlignment); }
    T& operator[](size_t k) const { return static_cast<T*>(data_)[k]; }

private:
    static constexpr std::align_val_t kAlignment{64};
    void* data_;
};

// One query's dealings with the collector, for rows in rising order.
struct Asker {
    Collector* out;
    uint32_t query;
    double limit;

    NEARSUM_INLINE void offer(uint32_t row, double score) {
        if (score > limit) return;
        out->take(query, row, score);
        limit = out->limit(query, row);
    }
};

NEARSUM_INLINE Asker asker(Collector& out, uint32_t query, uint32_t row) {
    return {&out, query, out.limit(query, row)};
}

// The scan with no filter.
template <class Score>
void scan_directly(const Scan& job, Collector& out, Score score) {
    const uint32_t tile = uint32_t(kTileBytes / job.db.size + 1);
    for (uint32_t first = job.first; first < job.last; first += tile)
        for (size_t k = 0; k < job.chosen.count; ++k) {
            Asker ask = asker(out, job.chosen.data[k], first);
            for (uint32_t row = first; row < lesser(first + tile, job.last); ++row)
                if (may_pair(job.pairing, ask.query, row)) ask.offer(row, score(ask.query, row));
        }
}

}  // namespace
}  // namespace nearsum::search
