#include "exact/absorb.h"

#include <memory>
#include <numeric>

namespace nearsum::exact {
namespace {

constexpr Tables make_tables() {
    constexpr uint32_t psi = power(kGenerator, (kQ - 1) / (2 * kPoints));
    Tables tables{};
    for (size_t k = 1; k < kPoints; ++k)
        tables.reversed[k] =
            static_cast<uint16_t>(tables.reversed[k / 2] / 2 + (k & 1) * kPoints / 2);
    for (size_t k = 0; k < kPoints; ++k) tables.twiddle[k] = factor(power(psi, tables.reversed[k]));
    return tables;
}

struct alignas(64) Spectra {
    int32_t values[kStripe];
};

struct alignas(32) Sum {
    int64_t parts[kSumWidth];
};

}  // namespace

constexpr Tables kTables = make_tables();

void note_rejections(const Job& job, uint64_t stripe, size_t position, const int32_t* words,
                     size_t count) {
    for (size_t k = 0; k < count; ++k) {
        if (words[k] < kFirstRejectedWord) continue;
        const size_t at = position + k;
        job.rejections->push_back(
            {stripe * kStripe + at, kTables.reversed[at / kLanes], words[k] >> 3, job.spectra[at]});
    }
}

std::vector<Rejection> absorb(Kernel kernel, const Piece& piece, uint32_t* sums, size_t syndromes) {
    const std::unique_ptr<Spectra> spectra(new Spectra);
    std::vector<Sum> wide(kPoints + 2 * syndromes);
    std::vector<Rejection> rejections;
    NEARSUM_PICK(kernel, absorb)({piece, syndromes, spectra->values, wide[0].parts, &rejections});

    const auto total = [&](size_t k) {
        return residue(std::accumulate(wide[k].parts, wide[k].parts + kSumWidth, int64_t{0}));
    };
    for (size_t slot = 0; slot < kPoints; ++slot)
        sums[slot] = (sums[slot] + total(kTables.reversed[slot])) % kQ;

    // The kernels leave out the region's factor, which all points of a piece share.
    const uint32_t region = power(kGenerator, piece.offset / kStripe / kRegionStripes);
    uint32_t scale = 1;
    for (size_t k = kPoints; k < wide.size(); k += 2, scale = product(scale, region))
        for (size_t part : {k, k + 1}) sums[part] = (sums[part] + product(total(part), scale)) % kQ;
    return rejections;
}

}  // namespace nearsum::exact
