#include "binding.h"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include "exact/absorb.h"
#include "exact/recurrence.h"

namespace nearsum::exact {
namespace {

bool makes_key_stream(std::string_view kernel) {
    return kernel_named(kernel) != Kernel::portable && cpu().aes;
}

// Only the tests turn `vaes` off.
nb::list absorb_piece(std::string_view kernel, Buffer<uint32_t> sums, Buffer<const uint8_t> data,
                      uint64_t offset, nb::bytes aes_key,
                      std::optional<Buffer<const uint8_t>> key_stream, bool vaes) {
    require(sums.size() >= kPoints && sums.size() % 2 == 0, "sums has the wrong size");
    require(aes_key.size() == 16, "the AES key has the wrong size");
    const uint64_t stripes = (offset % kStripe + data.size() + kStripe - 1) / kStripe;
    require(offset / kStripe % kRegionStripes + stripes <= kRegionStripes, "piece spans regions");
    require(key_stream ? key_stream->size() >= 4 * kStripe * stripes : makes_key_stream(kernel),
            "the key stream does not cover the piece");

    const Piece piece{data.data(), data.size(), offset, static_cast<const uint8_t*>(aes_key.data()),
                      key_stream ? key_stream->data() : nullptr, vaes && cpu().vaes};
    std::vector<Rejection> rejections;
    {
        nb::gil_scoped_release released;
        rejections = absorb(kernel_named(kernel), piece, sums.data(), (sums.size() - kPoints) / 2);
    }
    nb::list found;
    for (const Rejection& r : rejections)
        found.append(nb::make_tuple(r.word_index, r.slot, r.coefficient, r.spectrum));
    return found;
}

const Submodule submodule("exact", [](nb::module_ module) {
    using namespace nb::literals;
    module.def("makes_key_stream", makes_key_stream);
    module.def("absorb", absorb_piece, "kernel"_a, "sums"_a.noconvert(), "data"_a, "offset"_a,
               "aes_key"_a, "key_stream"_a.none(), "vaes"_a = true);
    module.def("shortest_recurrence", [](Buffer<const uint32_t> terms, size_t longest) {
        nb::gil_scoped_release released;
        return shortest_recurrence(terms.data(), terms.size() / 2, longest);
    });
    module.def("values_at", [](Buffer<const uint32_t> coefficients, Buffer<const uint32_t> points) {
        nb::gil_scoped_release released;
        return values_at(coefficients.data(), coefficients.size() / 2, points.data(),
                         points.size() / 2);
    });
});

}  // namespace
}  // namespace nearsum::exact
