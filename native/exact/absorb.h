// Adds a piece of a file to the seal and the syndromes. Twin: tests/schemes/exact/twin.py.
#pragma once

#include <vector>

#include "dispatch.h"
#include "exact/field.h"

namespace nearsum::exact {

// A key word at or above this lies outside a whole number of turns round the modulus.
constexpr int32_t kFirstRejectedWord = (kQ - (1 << 28)) * 8;

// A rejected word was used as it came. The caller draws its replacement and mends the seal.
struct Rejection {
    uint64_t word_index;
    uint32_t slot;
    int32_t coefficient, spectrum;
};

struct Piece {
    const uint8_t* data;
    size_t size;
    uint64_t offset;         // of data[0] in the file; a piece lies within one region
    const uint8_t* aes_key;  // 16 bytes, read if there is no key_stream
    const uint8_t* key_stream;  // 4 bytes for each position of each stripe that the piece touches
    bool vaes;                  // whether to use it for the key words
};

// `sums` holds the seal, then two numbers for each syndrome, all mod q.
std::vector<Rejection> absorb(Kernel kernel, const Piece& piece, uint32_t* sums, size_t syndromes);

// The rest joins absorb() to its kernels.

constexpr size_t kSumWidth = 4;  // a sum is kept as this many 64-bit parts

struct Job {
    Piece piece;
    size_t syndromes;
    int32_t* spectra;  // room for one stripe
    int64_t* parts;    // of the seal, in the transform's own order, and then of the syndromes
    std::vector<Rejection>* rejections;
};

// Notes the rejected ones among `count` key words, which begin at `position` of `stripe`.
void note_rejections(const Job& job, uint64_t stripe, size_t position, const int32_t* words,
                     size_t count);

void absorb_portable(const Job& job);
void absorb_avx2(const Job& job);
void absorb_avx512(const Job& job);

}  // namespace nearsum::exact
