// Adds elements to a robust set encoding: Encode of Figure 1 of Fleischhacker, Larsen and Simkin.
#pragma once

#include <cstddef>
#include <cstdint>

namespace nearsum::peel {

constexpr size_t kStep = 16;  // a column's length is a multiple of this

struct Table {
    uint16_t* seals;  // rows * width * length
    uint64_t* sums;   // rows * width
    size_t rows, width, length;
};

// Each element has a record of `stride` 16-bit numbers: its column, then for each row the low and
// high halves of the draw that picks its cell.
struct Batch {
    const uint64_t* elements;
    const uint16_t* records;
    size_t count, stride;
};

void insert_portable(Table table, Batch batch);
void insert_avx2(Table table, Batch batch);
void insert_avx512(Table table, Batch batch);

}  // namespace nearsum::peel
