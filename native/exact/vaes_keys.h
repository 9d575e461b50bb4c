// Key words straight from AES-128-CTR on 256-bit vectors. The tests compare them with the library's.
//
// A hash spends four bytes of key stream on each byte of data. OpenSSL has no such path for CTR and
// must hand the stream over through memory; docs/benchmarks.md shows what that costs.
#pragma once

#include <immintrin.h>

#include "exact/stripes.h"

namespace nearsum::exact {
namespace {

class VaesKeys {
public:
    explicit VaesKeys(const Piece& piece) {
        __m128i key = _mm_loadu_si128(reinterpret_cast<const __m128i*>(piece.aes_key));
        int constant = 1;
        for (__m256i& round : rounds_) {
            round = _mm256_broadcastsi128_si256(key);
            // With the rotated last word in every column, ShiftRows does nothing.
            const __m128i rotated = _mm_shuffle_epi8(key, _mm_set1_epi32(0x0c0f0e0d));
            const __m128i substituted = _mm_aesenclast_si128(rotated, _mm_set1_epi32(constant));
            key ^= _mm_slli_si128(key, 4);
            key ^= _mm_slli_si128(key, 8) ^ substituted;
            constant = constant == 0x80 ? 0x1b : 2 * constant;
        }
        counter_ = piece.offset / kStripe * (kStripe / 4);
    }

    NEARSUM_INLINE void next(int32_t* words) {
        // A batch starts at a multiple of its 16 blocks, so they differ in the last byte alone.
        const auto big_endian = static_cast<long long>(__builtin_bswap64(counter_));
        const __m256i first = _mm256_set_epi64x(big_endian, 0, big_endian, 0) ^ rounds_[0];
        counter_ += 2 * kPairs;
        __m256i blocks[kPairs];
        for (long long k = 0; k < kPairs; ++k)
            blocks[k] = first ^ _mm256_set_epi64x((2 * k + 1) << 56, 0, (2 * k) << 56, 0);
        for (int round = 1; round < 10; ++round)
            for (__m256i& block : blocks) block = _mm256_aesenc_epi128(block, rounds_[round]);
        for (int k = 0; k < kPairs; ++k)
            _mm256_store_si256(reinterpret_cast<__m256i*>(words) + k,
                               _mm256_aesenclast_epi128(blocks[k], rounds_[10]));
    }

private:
    static constexpr int kPairs = kKeyBatch / 8;
    __m256i rounds_[11];
    uint64_t counter_;
};

void absorb_with_either_keys(const Job& job) {
    if (job.piece.key_stream)
        absorb_stripes(job, SuppliedKeys{job.piece.key_stream});
    else
        absorb_stripes(job, VaesKeys(job.piece));
}

}  // namespace
}  // namespace nearsum::exact
