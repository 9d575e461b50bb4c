#include "exact/absorb.h"

namespace nearsum::exact {
namespace {

constexpr size_t kWidth = 1;

// Unsigned, because the arithmetic is meant to wrap.
using Vector = uint32_t;
using Row = Vector[kLanes];

NEARSUM_INLINE Vector splat(int32_t x) { return Vector(x); }
NEARSUM_INLINE Vector load(const int32_t* from) { return Vector(*from); }
NEARSUM_INLINE Vector load_bytes(const uint8_t* from) { return *from; }
NEARSUM_INLINE void store(int32_t* to, Vector a) { *to = int32_t(a); }
NEARSUM_INLINE Vector short_product(Vector a, Vector b) { return a * b; }
NEARSUM_INLINE Vector short_high(Vector a, Vector b) { return a * b >> 16; }
NEARSUM_INLINE Vector max(Vector a, Vector b) { return int32_t(a) > int32_t(b) ? a : b; }
NEARSUM_INLINE bool any_at_least(Vector a, int32_t limit) { return int32_t(a) >= limit; }
NEARSUM_INLINE Vector odd(Vector a) { return a; }

template <int kBits>
NEARSUM_INLINE Vector shift_right(Vector a) {
    return Vector(int32_t(a) >> kBits);
}

NEARSUM_INLINE int64_t wide_product(Vector a, Vector b) { return int64_t{int32_t(a)} * int32_t(b); }

NEARSUM_INLINE Vector multiply_high(Vector a, Vector b, Vector) {
    return Vector(wide_product(a, b) >> 32);
}

NEARSUM_INLINE void add_products(int64_t* parts, const Row& a, const Row& b) {
    for (size_t k = 0; k < kLanes; ++k) parts[k % kSumWidth] += wide_product(a[k], b[k]);
}

}  // namespace
}  // namespace nearsum::exact

#include "exact/stripes.h"

void nearsum::exact::absorb_portable(const Job& job) {
    absorb_stripes(job, SuppliedKeys{job.piece.key_stream});
}
