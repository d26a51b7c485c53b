// Reads the accounts at which to stop off a fitted rule.
#pragma once

#include <functional>

namespace dbunderpin::lsm {

/// Accounts under `below`, and those from `above` up.
struct Levels {
  double below;
  double above;
};

/// Writes the gain from stopping, for a row of accounts.
using Gain = std::function<void(const double* accounts, double* gain)>;

/// Narrows the accounts that are in the money to those at which the rule stops. A fit may change
/// its mind again far out, where it saw few paths, so each level is at the first turn from holding
/// to stopping. `scale` is the size of a typical account.
Levels narrow(Levels in_the_money, double scale, const Gain& gain);

/// As a Boundary gives them. The gain is least at the strike, so to stop there is to stop always.
inline Levels normalised(Levels levels, double strike) {
  return levels.above <= strike ? Levels{0, 0} : levels;
}

}  // namespace dbunderpin::lsm
