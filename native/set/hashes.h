// An element's id, and an id's column of the seal. Twin: tests/schemes/set/twin.py.
#pragma once

#include <cstddef>
#include <cstdint>

namespace nearsum::set {

constexpr size_t kKeyBytes = 32;
constexpr size_t kSealWords = 1024;

// Keyed BLAKE3 of the element, mod p.
void write_id(uint8_t* id, const uint8_t* key, const uint8_t* element, size_t size);

// These add 4 KiB of AES-256-CTR under each id to the seal, as 32-bit words.
using AddColumns = void(uint32_t* seal, const uint8_t* ids, size_t count);
AddColumns add_columns_aesni, add_columns_vaes, add_columns_arm;

}  // namespace nearsum::set
