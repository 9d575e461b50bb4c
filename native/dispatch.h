// Which instruction sets this CPU has, and how a job picks its kernel.
//
// A kernel file is compiled for instructions that the CPU may lack. The linker keeps one copy of
// each inline function, so such a file must keep its inline code in an anonymous namespace and
// may instantiate standard containers and algorithms only on types that it defines there.
#pragma once

#include <string_view>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "kernels read stored bytes as words");

#define NEARSUM_INLINE inline __attribute__((always_inline))

// The version of `function` for `kernel`: function_portable, function_avx2 or function_avx512.
#ifdef __x86_64__
#define NEARSUM_PICK(kernel, function)                        \
    ((kernel) == ::nearsum::Kernel::avx512 ? function##_avx512 \
     : (kernel) == ::nearsum::Kernel::avx2 ? function##_avx2   \
                                           : function##_portable)
#else
#define NEARSUM_PICK(kernel, function) (static_cast<void>(kernel), function##_portable)
#endif

namespace nearsum {

enum class Kernel { portable, avx2, avx512 };

struct Cpu {
    bool avx2 = false;    // with FMA, BMI1, BMI2 and POPCNT
    bool avx512 = false;  // F, BW, DQ and VL
    bool aes = false;     // with AVX2
    bool vaes = false;    // AES on 256-bit vectors
};

const Cpu& cpu();

// Throws std::invalid_argument unless this CPU can run the kernel.
Kernel kernel_named(std::string_view name);

}  // namespace nearsum
