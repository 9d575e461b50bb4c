// An element's id, and an id's column of the seal. Twin: tests/schemes/set/twin.py.
#pragma once

#include <cstddef>
#include <cstdint>

namespace nearsum::set {

constexpr size_t kKeyBytes = 32;
constexpr size_t kSealWords = 1024;

// Keyed BLAKE3 of the element, mod p.
void write_id(uint8_t* id, const uint8_t* key, const uint8_t* element, size_t size);

// Adds 4 KiB of each id's keyed BLAKE3 output to the seal, as 32-bit words.
void add_columns_portable(uint32_t* seal, const uint8_t* key, const uint8_t* ids, size_t count);
void add_columns_avx2(uint32_t* seal, const uint8_t* key, const uint8_t* ids, size_t count);
void add_columns_avx512(uint32_t* seal, const uint8_t* key, const uint8_t* ids, size_t count);

}  // namespace nearsum::set
