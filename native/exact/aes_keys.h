// Key words straight from AES-128-CTR. The tests compare them with the library's.
//
// A hash spends four bytes of key stream on each byte of data. OpenSSL must hand the stream over
// through memory, and has no path for CTR on VAES; docs/benchmarks.md shows what that costs.
#pragma once

#include <immintrin.h>

#include "exact/stripes.h"

namespace nearsum::exact {
namespace {

// AES-NI. It is written out, or a compiler might pick registers that need VAES.
struct OneBlock {
    using Bits = __m128i;

    static NEARSUM_INLINE Bits spread(__m128i block) { return block; }

    static NEARSUM_INLINE Bits last_bytes(long long k) { return _mm_set_epi64x(k << 56, 0); }

    static NEARSUM_INLINE Bits round(Bits x, Bits key, bool last) {
        if (last)
            asm("vaesenclast %1, %0, %0" : "+x"(x) : "x"(key));
        else
            asm("vaesenc %1, %0, %0" : "+x"(x) : "x"(key));
        return x;
    }
};

// VAES.
struct TwoBlocks {
    using Bits = __m256i;

    static NEARSUM_INLINE Bits spread(__m128i block) { return _mm256_broadcastsi128_si256(block); }

    static NEARSUM_INLINE Bits last_bytes(long long k) {
        return _mm256_set_epi64x((2 * k + 1) << 56, 0, (2 * k) << 56, 0);
    }

    static NEARSUM_INLINE Bits round(Bits x, Bits key, bool last) {
        return last ? _mm256_aesenclast_epi128(x, key) : _mm256_aesenc_epi128(x, key);
    }
};

// For two rounds, the counter's last byte mixes only with bytes 0, 5 and 10, which are fixed within
// a region. So a block's state then is that of its run of 256, xor a part that all runs share.
template <class Aes>
class AesKeys {
public:
    explicit AesKeys(const Piece& piece) : counter_(piece.offset / kStripe * (kStripe / 4)) {
        __m128i key = _mm_loadu_si128(reinterpret_cast<const __m128i*>(piece.aes_key));
        int constant = 1;
        for (Bits& round : rounds_) {
            round = Aes::spread(key);
            // With the rotated last word in every column, ShiftRows does nothing.
            const __m128i rotated = _mm_shuffle_epi8(key, _mm_set1_epi32(0x0c0f0e0d));
            const __m128i substituted = OneBlock::round(rotated, _mm_set1_epi32(constant), true);
            key ^= _mm_slli_si128(key, 4);
            key ^= _mm_slli_si128(key, 8) ^ substituted;
            constant = constant == 0x80 ? 0x1b : 2 * constant;
        }
        for (int k = 0; k < kRun / kBlocks; ++k)
            shared_[k] = after_two_rounds(Aes::last_bytes(k)) ^ after_two_rounds(Bits{});
    }

    NEARSUM_INLINE void next(int32_t* words) {
        if (counter_ % kRun == 0) run_ = after_two_rounds(Bits{});
        const Bits* const shared = shared_ + counter_ % kRun / kBlocks;
        counter_ += kKeyBatch / 4;
        for (int at = 0; at < int{kKeyBatch / 4 / kBlocks}; at += kAbreast) {
            Bits blocks[kAbreast];
            for (int k = 0; k < kAbreast; ++k) blocks[k] = run_ ^ shared[at + k];
#pragma GCC unroll 8
            for (int round = 3; round <= kRounds; ++round)
                for (Bits& x : blocks) x = Aes::round(x, rounds_[round], round == kRounds);
            for (int k = 0; k < kAbreast; ++k) reinterpret_cast<Bits*>(words)[at + k] = blocks[k];
        }
    }

private:
    using Bits = typename Aes::Bits;
    static constexpr int kRounds = 10, kAbreast = 8, kRun = 256, kBlocks = sizeof(Bits) / 16;

    // The counter must stand at the start of a run.
    NEARSUM_INLINE Bits after_two_rounds(Bits last_bytes) const {
        const auto big_endian = static_cast<long long>(__builtin_bswap64(counter_));
        const Bits start = Aes::spread(_mm_set_epi64x(big_endian, 0)) ^ last_bytes ^ rounds_[0];
        return Aes::round(Aes::round(start, rounds_[1], false), rounds_[2], false);
    }

    Bits rounds_[kRounds + 1], shared_[kRun / kBlocks], run_{};
    uint64_t counter_;
};

void absorb_with_any_keys(const Job& job) {
    if (job.piece.key_stream)
        absorb_stripes(job, SuppliedKeys{job.piece.key_stream});
    else if (job.piece.vaes)
        absorb_stripes(job, AesKeys<TwoBlocks>(job.piece));
    else
        absorb_stripes(job, AesKeys<OneBlock>(job.piece));
}

}  // namespace
}  // namespace nearsum::exact
