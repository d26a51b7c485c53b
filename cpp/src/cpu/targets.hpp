// One tag for each build of the vector kernels.
#pragma once

#include <cstddef>

namespace dbunderpin::cpu {

struct Portable {};
struct Avx2 {};
struct Avx512 {};

/// Every build's number of lanes divides this, so arrays padded to it suit them all.
inline constexpr std::size_t max_lanes = 8;

}  // namespace dbunderpin::cpu
