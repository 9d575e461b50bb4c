cmake_minimum_required(VERSION 3.18...4.1)
project(nearsum LANGUAGES CXX)

option(NEARSUM_WERROR "Treat compiler warnings as errors" OFF)
option(NEARSUM_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(NEARSUM_EMULATE_AVX512 "Build the AVX-512 kernels on SIMDe, to test them on an AVX2 CPU" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# A file's name says how it is built: binding.cpp meets Python; *_avx2.cpp and *_avx512.cpp get
# their instruction sets and run only where the dispatcher finds them; the rest is portable.
file(GLOB bindings CONFIGURE_DEPENDS native/binding.cpp native/*/binding.cpp)
file(GLOB avx2 CONFIGURE_DEPENDS native/*/*_avx2.cpp)
file(GLOB avx512 CONFIGURE_DEPENDS native/*/*_avx512.cpp)
file(GLOB portable CONFIGURE_DEPENDS native/*.cpp native/*/*.cpp)
list(REMOVE_ITEM portable ${bindings} ${avx2} ${avx512})

# nanobind builds its targets for size, so the kernels are a library of their own.
add_library(kernels STATIC ${portable})
target_include_directories(kernels PUBLIC native)
target_compile_options(kernels PRIVATE -O3)

# Ask the compiler, not the host: the two differ in a cross build.
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" targets_x86)
if(targets_x86)
  set(avx2_flags -mavx2 -mfma -mbmi -mbmi2 -mpopcnt -maes -mvaes)
  if(NEARSUM_EMULATE_AVX512)
    set(avx512_flags ${avx2_flags} -Wno-psabi -fwrapv)  # SIMDe wraps signed lanes with plain C
    target_compile_definitions(kernels PUBLIC NEARSUM_EMULATE_AVX512)
  else()
    set(avx512_flags ${avx2_flags} -mavx512f -mavx512bw -mavx512dq -mavx512vl)
  endif()
  set_source_files_properties(${avx2} PROPERTIES COMPILE_OPTIONS "${avx2_flags}")
  set_source_files_properties(${avx512} PROPERTIES COMPILE_OPTIONS "${avx512_flags}")
  target_sources(kernels PRIVATE ${avx2} ${avx512})
endif()

nanobind_add_module(_native NB_STATIC NB_SUPPRESS_WARNINGS ${bindings})
target_link_libraries(_native PRIVATE kernels)
install(TARGETS _native LIBRARY DESTINATION nearsum)

foreach(target kernels _native)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wshadow -Wconversion $<$<BOOL:${NEARSUM_WERROR}>:-Werror>)
  if(NEARSUM_SANITIZE)
    target_compile_options(${target} PRIVATE
      -O1 -fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
    target_link_options(${target} PRIVATE -fsanitize=address,undefined)
  endif()
endforeach()
