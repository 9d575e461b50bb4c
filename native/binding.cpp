#include "binding.h"

#include <utility>
#include <vector>

#include "dispatch.h"

namespace {

auto& submodules() {
    static std::vector<std::pair<const char*, void (*)(nanobind::module_)>> all;
    return all;
}

}  // namespace

nearsum::Submodule::Submodule(const char* name, void (*define)(nb::module_)) {
    submodules().emplace_back(name, define);
}

NB_MODULE(_native, module) {
    nanobind::set_leak_warnings(false);  // a traceback that outlives Python is no leak of ours
    module.def("kernels", [] {
        nanobind::list names;
        if (nearsum::cpu().avx512) names.append("avx512");
        if (nearsum::cpu().avx2) names.append("avx2");
        names.append("portable");
        return names;
    });
    for (auto [name, define] : submodules()) define(module.def_submodule(name));
}
