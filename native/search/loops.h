// The loops, for a kernel file that has defined what common.h lists.
#pragma once

#include "search/buckets.h"
#include "search/codes.h"
#include "search/vectors.h"

namespace nearsum::search {
namespace {

constexpr Kernels kLoops{scan_codes, scan_vectors, sort, join};

}  // namespace
}  // namespace nearsum::search
