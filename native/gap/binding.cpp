#include "binding.h"

#include "gap/deal.h"

namespace nearsum::gap {
namespace {

size_t deal_piece(Buffer<const uint8_t> data, Buffer<const uint8_t> draws, Buffer<uint64_t> pending,
                  Buffer<uint64_t> words, Buffer<uint32_t> owners) {
    require(draws.size() >= 32 * data.size(), "the draws do not cover the piece");
    require(pending.size() > 0 && pending.size() <= UINT32_MAX, "pending has the wrong size");
    const size_t most = data.size() / 8 + pending.size() + 1;
    require(words.size() >= most && owners.size() >= most, "there is no room for the words");
    nb::gil_scoped_release released;
    return deal(data.data(), data.size(), draws.data(), pending.data(), pending.size(),
                words.data(), owners.data());
}

const Submodule submodule("gap", [](nb::module_ module) {
    using namespace nb::literals;
    module.def("deal", deal_piece, "data"_a, "draws"_a, "pending"_a.noconvert(),
               "words"_a.noconvert(), "owners"_a.noconvert());
});

}  // namespace
}  // namespace nearsum::gap
