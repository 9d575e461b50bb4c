#include "binding.h"

#include <algorithm>
#include <cstring>

#ifdef __linux__
#include <sys/auxv.h>
#endif

#include "set/hashes.h"
#include "set/polynomial.h"

namespace nearsum::set {
namespace {

constexpr size_t kLongestPolynomial = 1 << 14;

const uint8_t* data(const nb::bytes& bytes) { return static_cast<const uint8_t*>(bytes.data()); }

const uint8_t* key_data(const nb::bytes& key) {
    require(key.size() == kKeyBytes, "the key has the wrong size");
    return data(key);
}

template <class Function>
auto without_gil(Function function) {
    nb::gil_scoped_release released;
    return function();
}

Polynomial decoded(const nb::bytes& bytes) {
    Polynomial x(bytes.size() / kIdBytes);
    require(!x.empty() && x.size() <= kLongestPolynomial, "the polynomial has the wrong size");
    for (size_t k = 0; k < x.size(); ++k) x[k] = decode(data(bytes) + k * kIdBytes);
    return x;
}

nb::bytes encoded(const Polynomial& x) {
    std::vector<uint8_t> bytes(x.size() * kIdBytes);
    for (size_t k = 0; k < x.size(); ++k) encode(&bytes[k * kIdBytes], x[k]);
    return nb::bytes(bytes.data(), bytes.size());
}

std::pair<Polynomial, Polynomial> equally_long(const nb::bytes& a, const nb::bytes& b) {
    require(a.size() == b.size(), "the polynomials differ in length");
    return {decoded(a), decoded(b)};
}

nb::bytes ids_of_lines(nb::bytes key, nb::bytes lines) {
    const uint8_t *const secret = key_data(key), *line = data(lines), *const end = line + lines.size();
    const auto ids = without_gil([&] {
        std::vector<uint8_t> found(kIdBytes * size_t(std::count(line, end, '\n')));
        for (size_t at = 0; at < found.size(); at += kIdBytes) {
            const auto* stop = static_cast<const uint8_t*>(std::memchr(line, '\n', size_t(end - line)));
            write_id(&found[at], secret, line, size_t(stop - line));
            line = stop + 1;
        }
        return found;
    });
    return nb::bytes(ids.data(), ids.size());
}

nb::bytes ids_of(nb::bytes key, nb::bytes joined, Buffer<const uint64_t> sizes) {
    const uint8_t *const secret = key_data(key), *next = data(joined), *const end = next + joined.size();
    const auto ids = without_gil([&] {
        std::vector<uint8_t> found(kIdBytes * sizes.size());
        for (size_t k = 0; k < sizes.size(); next += sizes(k++)) {
            require(sizes(k) <= size_t(end - next), "the sizes exceed the data");
            write_id(&found[k * kIdBytes], secret, next, sizes(k));
        }
        return found;
    });
    return nb::bytes(ids.data(), ids.size());
}

// The ways to make columns that this CPU has under `kernel`, fastest first.
std::vector<AddColumns*> column_makers([[maybe_unused]] Kernel kernel) {
#if defined(__x86_64__)
    if (kernel == Kernel::portable || !cpu().aes) return {};
    if (cpu().vaes) return {add_columns_vaes, add_columns_aesni};
    return {add_columns_aesni};
#elif defined(__AARCH64EL__) && defined(__APPLE__)
    return {add_columns_arm};
#elif defined(__AARCH64EL__) && defined(__linux__)
    if (getauxval(AT_HWCAP) & HWCAP_AES) return {add_columns_arm};
#endif
    return {};
}

// False, with the seal untouched, if there is no such way. Only the tests ask for any but the first.
bool add_to_seal(std::string_view kernel, Buffer<uint32_t> seal, nb::bytes ids, size_t way) {
    require(seal.size() == kSealWords, "the seal has the wrong size");
    const auto makers = column_makers(kernel_named(kernel));
    if (way >= makers.size()) return false;
    const uint8_t* const first = data(ids);
    const size_t count = ids.size() / kIdBytes;
    without_gil([&] { makers[way](seal.data(), first, count); });
    return true;
}

nb::bytes locator_with(std::string_view kernel, nb::bytes locator, nb::bytes ids) {
    const Polynomial start = decoded(locator);
    const uint8_t* const first = data(ids);
    const size_t count = ids.size() / kIdBytes;
    return encoded(without_gil([&] { return with_ids(kernel_named(kernel), start, first, count); }));
}

nb::object difference(nb::bytes a, nb::bytes b, size_t excess, size_t most) {
    const auto both = equally_long(a, b);
    require(excess <= most && most < both.first.size(), "the locators are too short");
    const auto found =
        without_gil([&] { return reconstruct(divide(both.first, both.second), excess, most); });
    if (!found) return nb::none();
    return nb::make_tuple(encoded(found->first), encoded(found->second));
}

const Submodule submodule("set", [](nb::module_ module) {
    using namespace nb::literals;
    module.def("ids_of_lines", ids_of_lines);
    module.def("ids_of", ids_of);
    module.def("add_to_seal", add_to_seal, "kernel"_a, "seal"_a.noconvert(), "ids"_a, "way"_a = 0);
    module.def("locator_with", locator_with);
    module.def("difference", difference);
    module.def("product", [](nb::bytes a, nb::bytes b) {
        const auto [x, y] = equally_long(a, b);
        return encoded(multiply(x, y, x.size()));
    });
    module.def("quotient", [](nb::bytes a, nb::bytes b) {
        const auto [x, y] = equally_long(a, b);
        return encoded(divide(x, y));
    });
    module.def("square_roots", [](nb::bytes a, nb::bytes b, size_t steps) {
        auto both = equally_long(a, b);
        require(both.first.size() > 1, "a constant has no roots");
        without_gil([&] { square_roots(both.first, both.second, steps); });
        return nb::make_tuple(encoded(both.first), encoded(both.second));
    });
});

}  // namespace
}  // namespace nearsum::set
