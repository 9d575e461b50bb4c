#include "binding.h"

#include "dispatch.h"
#include "peel/insert.h"

namespace nearsum::peel {
namespace {

using Seals = nb::ndarray<uint16_t, nb::ndim<3>, nb::c_contig, nb::device::cpu>;
using Sums = nb::ndarray<uint64_t, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Records = nb::ndarray<const uint16_t, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

void insert_batch(std::string_view kernel, Seals seals, Sums sums, Buffer<const uint64_t> elements,
                  Records records) {
    const Table table{seals.data(), sums.data(), seals.shape(0), seals.shape(1), seals.shape(2)};
    const Batch batch{elements.data(), records.data(), elements.size(), records.shape(1)};
    require(seals.size() > 0 && table.length % kStep == 0, "seals has the wrong shape");
    require(sums.shape(0) == table.rows && sums.shape(1) == table.width, "sums does not fit seals");
    require(records.shape(0) == batch.count && batch.stride >= table.length + 2 * table.rows,
            "the records do not cover the batch");
    const Kernel chosen = kernel_named(kernel);
    const auto insert = NEARSUM_PICK(chosen, insert);
    nb::gil_scoped_release released;
    insert(table, batch);
}

const Submodule submodule("peel", [](nb::module_ module) {
    using namespace nb::literals;
    module.def("insert", insert_batch, "kernel"_a, "seals"_a.noconvert(), "sums"_a.noconvert(),
               "elements"_a, "records"_a);
});

}  // namespace
}  // namespace nearsum::peel
