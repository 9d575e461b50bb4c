#include "binding.h"

#include "sparse/runs.h"

namespace nearsum::sparse {
namespace {

using Draws = nb::ndarray<const uint64_t, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

void add_columns(Buffer<const uint64_t> limits, Buffer<const uint32_t> guide, int shift,
                 Draws draws, Buffer<uint64_t> reached, Buffer<uint8_t> parities) {
    require(limits.size() > 0, "there are no limits");
    require(shift > 0 && shift < 64 && guide.size() == uint64_t{1} << (64 - shift),
            "the guide does not fit its shift");
    require(draws.shape(0) == reached.size(), "each column needs its own draws");
    const Runs runs{limits.data(), guide.data(), limits.size() - 1, shift};
    const size_t count = draws.shape(1);
    nb::gil_scoped_release released;
    for (size_t column = 0; column < reached.size(); ++column)
        reached(column) = add_runs(runs, draws.data() + column * count, count, reached(column),
                                   parities.data(), parities.size());
}

const Submodule submodule("sparse", [](nb::module_ module) {
    using namespace nb::literals;
    module.def("add_columns", add_columns, "limits"_a, "guide"_a, "shift"_a, "draws"_a,
               "reached"_a.noconvert(), "parities"_a.noconvert());
});

}  // namespace
}  // namespace nearsum::sparse
