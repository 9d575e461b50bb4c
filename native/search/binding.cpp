#include "binding.h"

#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "search/collectors.h"

namespace nearsum::search {
namespace {

using Table = nb::ndarray<nb::ro, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Masks = nb::ndarray<const uint64_t, nb::shape<-1, 2, -1>, nb::c_contig, nb::device::cpu>;
using Bounds = nb::ndarray<const uint32_t, nb::shape<-1, 2>, nb::c_contig, nb::device::cpu>;
using BucketArrays = std::tuple<Buffer<uint32_t>, Buffer<uint64_t>, Buffer<uint8_t>>;
using Released = nb::gil_scoped_release;

const Kernels& kernels(std::string_view name) { return NEARSUM_PICK(kernel_named(name), kernels); }

Rows rows_of(const Table& table) {
    require(table.shape(0) < size_t{1} << 31 && table.shape(1) > 0, "a table has the wrong shape");
    const size_t size = table.shape(1) * table.itemsize();
    return {static_cast<const uint8_t*>(table.data()), table.shape(0), size};
}

Ids ids_below(const Buffer<const uint32_t>& ids, size_t end) {
    const Ids all{ids.data(), ids.size()};
    require(!all.count || largest(all) < end, "a number is out of range");
    return all;
}

Element element_of(const Table& table) {
    if (table.dtype() == nb::dtype<float>()) return Element::float32;
    if (table.dtype() == nb::dtype<double>()) return Element::float64;
    require(table.dtype() == nb::dtype<uint8_t>(), "a table has the wrong type");
    return Element::uint8;
}

Buckets buckets_of(const BucketArrays& arrays, const Masks& masks, size_t sieve, Rows rows) {
    require(sieve < masks.shape(0) && masks.shape(2) <= (rows.size + 7) / 8, "no such sieve");
    size_t bits = 0;
    for (size_t k = 0; k < masks.shape(2); ++k)
        bits += size_t(__builtin_popcountll(masks(sieve, 0, k)));
    const auto& [starts, entries, tags] = arrays;
    require(bits < 32 && starts.size() == (size_t{1} << bits) + 1 &&
                tags.size() == kTagBytes * (entries.size() + kSlack),
            "the buckets have the wrong size");
    return {starts.data(), entries.data(), tags.data(), starts.size() - 1, entries.size()};
}

void scan(std::string_view kernel, Collector& out, Table db, Table queries,
          Buffer<const uint32_t> chosen, uint32_t first, uint32_t last, Pairing pairing,
          Metric metric, bool farthest, size_t prefix) {
    const Scan job{rows_of(db), rows_of(queries), ids_below(chosen, queries.shape(0)),
                   first, last, pairing, metric, element_of(db), farthest, prefix};
    require(db.dtype() == queries.dtype() && job.db.size == job.queries.size, "the tables differ");
    require(last <= job.db.count && prefix > 0 && prefix <= job.db.size, "a range is too long");
    const Kernels& loops = kernels(kernel);
    const Released released;
    (metric == Metric::hamming ? loops.scan_codes : loops.scan_vectors)(job, out);
}

void sort(std::string_view kernel, Table table, Buffer<const uint32_t> ids, Masks masks,
          size_t sieve, BucketArrays arrays) {
    const Rows rows = rows_of(table);
    const Buckets into = buckets_of(arrays, masks, sieve, rows);
    require(into.count == ids.size(), "the buckets have the wrong size");
    const Ids chosen = ids_below(ids, rows.count);
    const Released released;
    kernels(kernel).sort(rows, chosen, &masks(sieve, 0, 0), masks.shape(2), into);
}

std::tuple<size_t, uint64_t, uint64_t> join(
    std::string_view kernel, Collector& out, Table db, Table queries, BucketArrays db_arrays,
    BucketArrays query_arrays, Masks masks, Bounds bounds, size_t sieve,
    Buffer<const uint32_t> patterns, Pairing pairing, int64_t radius, size_t first, size_t last,
    uint64_t budget) {
    const Rows rows = rows_of(db), asked = rows_of(queries);
    const Buckets buckets = buckets_of(db_arrays, masks, sieve, rows);
    const Join job{rows, asked, buckets, buckets_of(query_arrays, masks, sieve, asked),
                   {masks.data(), bounds.data(), masks.shape(2)}, sieve,
                   ids_below(patterns, buckets.keys), pairing, radius, first, last, budget};
    require(rows.size == asked.size && bounds.shape(0) == masks.shape(0), "the tables differ");
    require(last <= job.query_buckets.count, "a range is too long");
    const Released released;
    const Effort effort = kernels(kernel).join(job, out);
    return {effort.reached, effort.compared, effort.passed};
}

void define_best(nb::module_ module) {
    nb::class_<Best, Collector>(module, "Best")
        .def(nb::init<uint32_t, size_t, size_t, bool>())
        .def("forget", [](Best& best, Buffer<const uint32_t> queries) {
            for (size_t k = 0; k < queries.size(); ++k) {
                require(best.covers(queries(k)), "no such query");
                best.forget(queries(k));
            }
        })
        .def("read_worst", [](const Best& best, Buffer<double> scores) {
            require(scores.size() == best.lists(), "the output has the wrong size");
            best.read_worst(scores.data());
        })
        .def("read", [](const Best& best, Buffer<double> scores, Buffer<int64_t> pairs) {
            require(scores.size() == best.size() && pairs.size() == best.size(),
                    "the output has the wrong size");
            const Released released;
            best.read(scores.data(), pairs.data());
        });
}

void define_matches(nb::module_ module) {
    nb::class_<Matches, Collector>(module, "Matches")
        .def(nb::init<double, size_t>())
        .def("__len__", [](const Matches& matches) { return matches.all.size(); });
    module.def("merge", [](std::vector<const Matches*> lists, Buffer<int64_t> queries,
                           Buffer<int64_t> rows, Buffer<double> scores) {
        size_t total = 0;
        for (const Matches* list : lists) total += list->all.size();
        require(queries.size() == total && rows.size() == total && scores.size() == total,
                "the output has the wrong size");
        const Released released;
        merge(lists, queries.data(), rows.data(), scores.data());
    });
}

void define_forest(nb::module_ module) {
    nb::class_<Forest, Collector>(module, "Forest")
        .def(nb::init<size_t, double>())
        .def("link", [](Forest& forest, Buffer<const int64_t> a, Buffer<const int64_t> b) {
            require(a.size() == b.size(), "the ends differ in number");
            for (size_t k = 0; k < a.size(); ++k) {
                require(size_t(a(k)) < forest.size() && size_t(b(k)) < forest.size(),
                        "no such row");
                forest.take(uint32_t(a(k)), uint32_t(b(k)), 0);
            }
        })
        .def("read", [](Forest& forest, Buffer<int64_t> labels) {
            require(labels.size() == forest.size(), "the labels have the wrong size");
            for (uint32_t row = 0; row < labels.size(); ++row) labels(row) = forest.root(row);
        });
}

const Submodule submodule("search", [](nb::module_ module) {
    nb::enum_<Pairing>(module, "Pairing")
        .value("all", Pairing::all)
        .value("others", Pairing::others)
        .value("later", Pairing::later);
    nb::enum_<Metric>(module, "Metric")
        .value("hamming", Metric::hamming)
        .value("l1", Metric::l1)
        .value("l2", Metric::l2);
    nb::class_<Collector>(module, "Collector");
    define_best(module);
    define_matches(module);
    define_forest(module);
    module.attr("TAG_BYTES") = kTagBytes;
    module.attr("SLACK") = kSlack;
    module.def("scan", scan);
    module.def("sort", sort);
    module.def("join", join);
    module.def("find_copies", [](Table table, Buffer<uint32_t> originals, Buffer<uint32_t> ranks) {
        const Rows rows = rows_of(table);
        require(originals.size() == rows.count && ranks.size() == rows.count,
                "the output has the wrong size");
        const Released released;
        find_copies(rows, originals.data(), ranks.data());
    });
});

}  // namespace
}  // namespace nearsum::search
