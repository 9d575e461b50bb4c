// The l1 and l2 scans. Each lane of a vector follows one row, and several queries share each load.
//
// The sums are only a filter, with room for their rounding. vector_distance measures what passes.
#pragma once

#include <math.h>

#include <limits>

#include "search/common.h"

namespace nearsum::search {
namespace {

constexpr size_t kAcross = 2;    // vectors of rows in a panel
constexpr size_t kTogether = 4;  // queries
constexpr size_t kWidest = 1 << 20;  // bytes
constexpr size_t kWidestProducts = 0x7fffffff / (2 * 255 * 255);

// A way to sum has a Lane that holds kPack coordinates, and:
//   row_lane, query_lane   a lane from up to kPack coordinates
//   offset                 what a row or a query adds to each of its sums
//   step                   the sums after one more lane

// Direct differences in floating point, which lose nothing when the data is shifted.
template <class Stored, class Float, bool kSquares>
struct Differences {
    using Value = Stored;
    using Lane = Float;
    using Sums = Vector<Lane>;
    static constexpr size_t kPack = 1;
    static constexpr bool kSquared = kSquares;

    static Lane row_lane(const Value* x, size_t) { return Lane(*x); }
    static Lane query_lane(const Value* x, size_t) { return Lane(*x); }
    static Lane offset(const Value*, size_t) { return 0; }
    static NEARSUM_INLINE Sums step(Sums sums, Sums rows, Sums query) {
        const Sums gap = rows - query;
        return kSquares ? sums + gap * gap : sums + Sums(Bits(gap) & ~Bits(-Sums{}));
    }
};

#ifdef NEARSUM_INTEGER_LANES
// |x|^2 + |q|^2 - 2 x.q on bytes, which is exact.
struct Products {
    using Value = uint8_t;
    using Lane = int32_t;
    using Sums = Vector<Lane>;
    static constexpr size_t kPack = 2;
    static constexpr bool kSquared = true;

    static Lane row_lane(const Value* x, size_t count) {
        return x[0] | (count > 1 ? x[1] << 16 : 0);
    }
    static Lane query_lane(const Value* x, size_t count) {
        return uint16_t(-2 * x[0]) + (count > 1 ? -2 * 65536 * x[1] : 0);
    }
    static Lane offset(const Value* x, size_t width) {
        Lane sum = 0;
        for (size_t k = 0; k < width; ++k) sum += x[k] * x[k];
        return sum;
    }
    static NEARSUM_INLINE Sums step(Sums sums, Sums rows, Sums query) {
        return sums + Sums(dot_pairs(Bits(rows), Bits(query)));
    }
};

// l1 on bytes, eight at a time.
struct Gaps {
    using Value = uint8_t;
    using Lane = int64_t;
    using Sums = Vector<Lane>;
    static constexpr size_t kPack = 8;
    static constexpr bool kSquared = false;

    static Lane row_lane(const Value* x, size_t count) { return Lane(word_of(x, count, 0)); }
    static Lane query_lane(const Value* x, size_t count) { return row_lane(x, count); }
    static Lane offset(const Value*, size_t) { return 0; }
    static NEARSUM_INLINE Sums step(Sums sums, Sums rows, Sums query) {
        return sums + Sums(sum_gaps(Bits(rows), Bits(query)));
    }
};
#endif

NEARSUM_INLINE double score(const Scan& job, uint32_t query, uint32_t row) {
    const double distance = vector_distance(job, query, row);
    return job.farthest ? -distance : distance;
}

template <class Way>
class VectorScan {
    using Value = typename Way::Value;
    using Lane = typename Way::Lane;
    using Sums = typename Way::Sums;
    using Limits = std::numeric_limits<Lane>;
    static constexpr size_t kLanes = kBytes / sizeof(Lane);
    static constexpr uint32_t kPanel = kAcross * kLanes;  // rows
    static constexpr double kEpsilon = Limits::epsilon(), kTiny = Limits::min();
    static constexpr Lane kHuge = Limits::max();
    static constexpr Lane kTop = Limits::is_integer ? kHuge : Limits::infinity();

public:
    VectorScan(const Scan& job, Collector& out)
        : job_(job),
          out_(out),
          width_(job.db.size / sizeof(Value)),
          depth_((width_ + Way::kPack - 1) / Way::kPack + 1),
          panels_(greater(kTileBytes / (depth_ * kAcross * kBytes), size_t{2})),
          growth_(exp(double(width_ + 8) * 2 * kEpsilon) + 1e-15),
          queries_((job.chosen.count + kTogether) * depth_),
          tile_(panels_ * depth_ * kPanel) {}

    void run() {
        for (size_t k = 0; k < job_.chosen.count; ++k)
            pack<Way::query_lane, kTogether>(row_of(job_.queries, job_.chosen.data[k]), k,
                                             queries_);
        for (uint32_t first = job_.first, last; first < job_.last; first = last) {
            last = lesser(uint32_t(first + panels_ * kPanel), job_.last);
            for (uint32_t row = first; row < last; ++row)
                pack<Way::row_lane, kPanel>(row_of(job_.db, row), row - first, tile_);
            for (size_t k = 0; k < job_.chosen.count; k += kTogether) scan_tile(k, first, last);
        }
    }

private:
    // Interleaves kGroup rows: first their offsets, then their lanes.
    template <Lane (*kLane)(const Value*, size_t), size_t kGroup>
    void pack(const uint8_t* row, size_t number, const Scratch<Lane>& into) const {
        const auto* values = reinterpret_cast<const Value*>(row);
        const size_t width = width_, whole = width - width % Way::kPack;
        Lane* to = &into[number / kGroup * kGroup * depth_ + number % kGroup];
        *to = Way::offset(values, width);
        for (size_t k = 0; k < whole; k += Way::kPack)
            *(to += kGroup) = kLane(values + k, Way::kPack);
        if (whole < width) to[kGroup] = kLane(values + whole, width - whole);
    }

    // No sum past this belongs to a row that scores `limit` or less, despite rounding, underflow
    // and overflow.
    Lane bound(double limit) const {
        const double distance = job_.farthest ? -limit : limit;
        if (distance < 0) return -1;
        const double sum = Way::kSquared ? distance * distance : distance;
        const double lost = Limits::is_integer ? 0 : kTiny * double(width_);
        const double wide = job_.farthest ? sum / growth_ - lost : sum * growth_ + lost;
        return wide < double(kHuge) ? Lane(wide) : job_.farthest ? kHuge : kTop;
    }

    NEARSUM_INLINE auto passing(Sums sums, Lane most) const {
        return job_.farthest ? sums >= most : sums <= most;
    }

    NEARSUM_APART void sum_panel(const Lane* queries, const Sums* panel,
                                 Sums (&out)[kTogether][kAcross]) const {
        Sums sums[kTogether][kAcross];
        for (size_t q = 0; q < kTogether; ++q)
            for (size_t v = 0; v < kAcross; ++v) sums[q][v] = panel[v] + queries[q];
        const Sums* const end = panel + depth_ * kAcross;
        panel += kAcross;
        do {
            queries += kTogether;
            for (size_t q = 0; q < kTogether; ++q)
                for (size_t v = 0; v < kAcross; ++v)
                    sums[q][v] = Way::step(sums[q][v], panel[v], queries[q] - Sums{});
        } while ((panel += kAcross) != end);
        for (size_t q = 0; q < kTogether; ++q)
            for (size_t v = 0; v < kAcross; ++v) out[q][v] = sums[q][v];
    }

    void scan_tile(size_t group, uint32_t first, uint32_t last) const {
        const size_t count = lesser(kTogether, job_.chosen.count - group);
        Asker asks[kTogether];
        Lane bounds[kTogether];
        bool wanted = false;
        for (size_t q = 0; q < count; ++q) {
            asks[q] = asker(out_, job_.chosen.data[group + q], first);
            bounds[q] = bound(asks[q].limit);
            wanted |= (job_.farthest || asks[q].limit >= 0) &&
                      (job_.pairing != Pairing::later || asks[q].query < last);
        }
        for (uint32_t row = first; wanted && row < last; row += kPanel) {
            Sums sums[kTogether][kAcross];
            sum_panel(&queries_[group * depth_],
                      reinterpret_cast<const Sums*>(&tile_[(row - first) * depth_]), sums);
            for (size_t q = 0; q < count; ++q)
                if (any(Bits(passing(sums[q][0], bounds[q]) | passing(sums[q][1], bounds[q]))))
                    bounds[q] = measure(asks[q], sums[q], row, lesser(row + kPanel, last));
        }
    }

    NEARSUM_APART Lane measure(Asker& ask, const Sums* sums, uint32_t first, uint32_t last) const {
        Lane most = bound(ask.limit);
        for (uint32_t row = first; row < last; ++row) {
            const Lane sum = sums[(row - first) / kLanes][(row - first) % kLanes];
            if (job_.farthest ? sum < most : sum > most) continue;
            if (may_pair(job_.pairing, ask.query, row)) ask.offer(row, score(job_, ask.query, row));
            most = bound(ask.limit);
        }
        return most;
    }

    const Scan job_;
    Collector& out_;
    const size_t width_, depth_, panels_;
    const double growth_;
    const Scratch<Lane> queries_, tile_;
};

template <class Stored, class Float>
void scan_differences(const Scan& job, Collector& out) {
    if (job.metric == Metric::l2)
        return VectorScan<Differences<Stored, Float, true>>(job, out).run();
    VectorScan<Differences<Stored, Float, false>>(job, out).run();
}

void scan_vectors(const Scan& job, Collector& out) {
    const bool bytes = job.element == Element::uint8;
    const size_t widest = bytes && job.metric == Metric::l2 ? kWidestProducts : kWidest;
    if (job.chosen.count < kFewQueries || job.db.size > widest)
        return scan_directly(job, out, [&job](uint32_t a, uint32_t b) { return score(job, a, b); });
    if (job.element == Element::float32) return scan_differences<float, float>(job, out);
    if (job.element == Element::float64) return scan_differences<double, double>(job, out);
#ifdef NEARSUM_INTEGER_LANES
    if (job.metric == Metric::l2) return VectorScan<Products>(job, out).run();
    VectorScan<Gaps>(job, out).run();
#else
    scan_differences<uint8_t, float>(job, out);
#endif
}

}  // namespace
}  // namespace nearsum::search
