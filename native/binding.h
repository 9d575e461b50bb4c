// What each job's binding.cpp shares. A binding checks sizes, releases the GIL and calls a kernel.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/string_view.h>

#include <stdexcept>

namespace nearsum {

namespace nb = nanobind;

// Any contiguous one-dimensional buffer; it need not come from NumPy.
template <class T>
using Buffer = nb::ndarray<T, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

// Python validates users' input. This guards memory against our own mistakes.
inline void require(bool holds, const char* what) {
    if (!holds) throw std::invalid_argument(what);
}

// A static Submodule adds nearsum._native.<name>, so that a new job edits no shared file.
struct Submodule {
    Submodule(const char* name, void (*define)(nb::module_));
};

}  // namespace nearsum
