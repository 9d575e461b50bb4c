// Turns random numbers into the runs of 0s of a sparse column, and adds up the 1s between them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace nearsum::sparse {

// A draw stands for as many 0s as there are limits above it, and then a 1, unless that is all
// `spacing` of them. `guide[draw >> shift]` is that count or one less. `limits` ends with a 0.
struct Runs {
    const uint64_t* limits;
    const uint32_t* guide;
    uint64_t spacing;
    int shift;
};

// Continues one column from `row`, flipping `parities` at its 1s. Returns the row that it reaches.
uint64_t add_runs(Runs runs, const uint64_t* draws, size_t count, uint64_t row, uint8_t* parities,
                  uint64_t rows);

}  // namespace nearsum::sparse
