#include "sparse/runs.h"

#include <algorithm>

namespace nearsum::sparse {

uint64_t add_runs(Runs runs, const uint64_t* draws, size_t count, uint64_t row, uint8_t* parities,
                  uint64_t rows) {
    for (size_t i = 0; i < count && row < rows; ++i) {
        uint64_t zeros = std::min<uint64_t>(runs.guide[draws[i] >> runs.shift], runs.spacing);
        zeros += draws[i] < runs.limits[zeros];
        const bool has_one = zeros < runs.spacing;
        row += zeros;
        if (row < rows) parities[row] ^= has_one;
        row += has_one;
    }
    return row;
}

}  // namespace nearsum::sparse
