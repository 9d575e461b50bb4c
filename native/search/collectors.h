// Where matches go. What each collector ends up with does not depend on their order.
#pragma once

#include <atomic>
#include <vector>

#include "search/search.h"

namespace nearsum::search {

struct Match {
    double score;
    uint32_t query, row;
};

// The k best matches of each query from `first` on or, if `pooled`, of all queries together. Ties
// go to the smaller query, then the smaller row. Threads may share one.
class Best final : public Collector {
public:
    Best(uint32_t first, size_t queries, size_t k, bool pooled);
    double limit(uint32_t query, uint32_t row) const override;
    void take(uint32_t query, uint32_t row, double score) override;

    bool covers(uint32_t query) const { return pooled_ || query - first_ < heads_.size(); }
    size_t size() const { return matches_.size(); }
    size_t lists() const { return heads_.size(); }
    void forget(uint32_t query);
    void read_worst(double* scores) const;            // infinite where there are fewer than k
    void read(double* scores, int64_t* pairs) const;  // query << 32 | row, best first

private:
    struct Head {  // the match to beat
        std::atomic<double> score;
        std::atomic<uint64_t> pair;
        std::atomic<bool> busy;
    };
    size_t list(uint32_t query) const { return pooled_ ? 0 : query - first_; }

    const uint32_t first_;
    const size_t k_;
    const bool pooled_;
    std::vector<Head> heads_;
    std::vector<Match> matches_;  // a heap of k for each list, worst on top
};

// Every match within a radius, until there are more than `room`. For one thread.
class Matches final : public Collector {
public:
    Matches(double radius, size_t room) : radius_(radius), room_(room) {}
    double limit(uint32_t, uint32_t) const override { return all.size() > room_ ? -1 : radius_; }
    void take(uint32_t query, uint32_t row, double score) override;

    std::vector<Match> all;

private:
    const double radius_;
    const size_t room_;
};

// Writes out the matches of all `lists`, sorted by query and row.
void merge(const std::vector<const Matches*>& lists, int64_t* queries, int64_t* rows,
           double* scores);

// Connected components, each named for its smallest row. Threads may share one.
class Forest final : public Collector {
public:
    Forest(size_t rows, double radius);
    double limit(uint32_t, uint32_t) const override { return radius_; }
    void take(uint32_t query, uint32_t row, double score) override;

    size_t size() const { return parents_.size(); }
    uint32_t root(uint32_t row);

private:
    const double radius_;
    std::vector<std::atomic<uint32_t>> parents_;  // never above the row itself
};

}  // namespace nearsum::search
