// Shares opening accounts out among the fitting paths.
#pragma once

#include <cmath>
#include <numbers>
#include <span>

#include "montecarlo/kernels.hpp"

namespace dbunderpin::lsm {

/// Writes a block's row. Golden-ratio steps spread every run of paths evenly over the accounts.
inline void deal(std::span<const double> sorted_accounts, std::size_t block, double* row) {
  const auto count = static_cast<double>(sorted_accounts.size());
  for (std::size_t i = 0; i < block_size; ++i) {
    const double turns = std::numbers::phi * static_cast<double>(block * block_size + i);
    row[i] = sorted_accounts[static_cast<std::size_t>(count * (turns - std::floor(turns)))];
  }
}

}  // namespace dbunderpin::lsm
