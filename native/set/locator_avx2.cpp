#include <immintrin.h>

#include "set/polynomial.h"

namespace nearsum::set {
namespace {

typedef int64_t Wide __attribute__((vector_size(32)));

NEARSUM_INLINE Wide widened(Wide a, Wide b) {
    return Wide(_mm256_mul_epi32(__m256i(a), __m256i(b)));
}

}  // namespace
}  // namespace nearsum::set

#include "set/lanes.h"

void nearsum::set::locate_avx2(const uint8_t* ids, size_t count, Element* out, size_t size) {
    locate_in_lanes(ids, count, out, size);
}
