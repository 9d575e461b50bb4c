// The body of insert_*, which each instruction set's file compiles for its own vectors.
#pragma once

#include <cstring>

#include "dispatch.h"
#include "peel/insert.h"

namespace nearsum::peel {
namespace {

using Lanes = uint16_t __attribute__((vector_size(2 * kStep)));

// Adds one stretch of a column to several cells, reading it only once.
template <size_t kRows>
NEARSUM_INLINE void add(uint16_t* const* cells, const uint16_t* column, size_t length) {
    for (size_t at = 0; at < length; at += kStep) {
        Lanes term, sum;
        std::memcpy(&term, column + at, sizeof term);
        for (size_t k = 0; k < kRows; ++k) {
            std::memcpy(&sum, cells[k] + at, sizeof sum);
            sum += term;
            std::memcpy(cells[k] + at, &sum, sizeof sum);
        }
    }
}

template <size_t kRows>
NEARSUM_INLINE void insert_rows(Table table, Batch batch, size_t first) {
    for (size_t i = 0; i < batch.count; ++i) {
        const uint16_t* record = batch.records + i * batch.stride;
        uint16_t* cells[kRows];
        for (size_t k = 0; k < kRows; ++k) {
            const uint16_t* halves = record + table.length + 2 * (first + k);
            const uint64_t draw = halves[0] | uint64_t{halves[1]} << 16;
            const size_t cell = (first + k) * table.width + (draw * table.width >> 32);
            table.sums[cell] += batch.elements[i];
            cells[k] = table.seals + cell * table.length;
        }
        add<kRows>(cells, record, table.length);
    }
}

// A few rows at a time, so that their cells stay in the first-level cache.
NEARSUM_INLINE void insert(Table table, Batch batch) {
    constexpr size_t kCache = 32768;
    const size_t fitting = kCache / (2 * table.length * table.width);
    size_t row = 0;
    for (; fitting >= 4 && row + 4 <= table.rows; row += 4) insert_rows<4>(table, batch, row);
    for (; fitting >= 2 && row + 2 <= table.rows; row += 2) insert_rows<2>(table, batch, row);
    for (; row < table.rows; ++row) insert_rows<1>(table, batch, row);
}

}  // namespace
}  // namespace nearsum::peel
