// Reads the levels at which to stop off a fitted rule.
#pragma once

#include <functional>

#include "montecarlo/one_factor/stages.hpp"

namespace dbunderpin::lsm::one_factor {

/// As in Boundary.
struct Levels {
  double below;
  double above;
};

/// Writes the gain from stopping, for a row of accounts.
using Gain = std::function<void(const double* accounts, double* gain)>;

/// A noisy rule may change its mind more than once on a side. Each level is then the one that
/// agrees with the most of it.
Levels levels_of(const Stage& stage, const Gain& gain);

}  // namespace dbunderpin::lsm::one_factor
