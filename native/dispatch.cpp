#include "dispatch.h"

#include <stdexcept>

#ifdef __x86_64__
#include <cpuid.h>
#endif

namespace nearsum {
namespace {

Cpu detect() {
    Cpu found;
#ifdef __x86_64__
    found.avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                 __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
                 __builtin_cpu_supports("popcnt");
#ifdef NEARSUM_EMULATE_AVX512
    found.avx512 = found.avx2;
#else
    found.avx512 = found.avx2 && __builtin_cpu_supports("avx512f") &&
                   __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
                   __builtin_cpu_supports("avx512vl");
#endif
    found.aes = found.avx2 && __builtin_cpu_supports("aes");
    unsigned a, b, c, d;  // older compilers have no name for VAES
    found.vaes = found.aes && __get_cpuid_count(7, 0, &a, &b, &c, &d) && (c & (1u << 9));
#endif
    return found;
}

}  // namespace

const Cpu& cpu() {
    static const Cpu found = detect();
    return found;
}

Kernel kernel_named(std::string_view name) {
    if (name == "portable") return Kernel::portable;
    if (name == "avx2" && cpu().avx2) return Kernel::avx2;
    if (name == "avx512" && cpu().avx512) return Kernel::avx512;
    throw std::invalid_argument("this CPU has no such kernel");
}

}  // namespace nearsum
