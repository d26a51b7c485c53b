#include "montecarlo/levels.hpp"

#include <cmath>

#include "montecarlo/rows.hpp"

namespace dbunderpin::lsm {
namespace {

/// Where the row first turns from holding to stopping. Failing that, its start if it stops there,
/// and otherwise its end.
std::size_t first_turn(const double* gains) {
  for (std::size_t i = 1; i < block_size; ++i) {
    if (gains[i - 1] < 0 && gains[i] >= 0) return i;
  }
  return gains[0] >= 0 ? 0 : block_size;
}

/// How deep in the money stopping begins, from 0 at its edge to 1 at its far end.
template <class AccountAt>
double depth_of_stopping(const Gain& gain, AccountAt account_at) {
  double from = 0;
  double to = 1;
  for (int round = 0; round < 3; ++round) {
    const double step = (to - from) / (block_size + 1);
    Row accounts, gains;
    for (std::size_t i = 0; i < block_size; ++i) {
      accounts[i] = account_at(from + step * static_cast<double>(i + 1));
    }
    gain(accounts, gains);
    const std::size_t split = first_turn(gains);
    from += step * static_cast<double>(split);
    if (split < block_size) to = from + step;
  }
  return from == 0 ? 0 : to;
}

}  // namespace

Levels narrow(Levels in_the_money, double scale, const Gain& gain) {
  Levels levels = in_the_money;
  if (in_the_money.below > 0) {
    const auto account_at = [&](double depth) { return in_the_money.below * (1 - depth); };
    levels.below = account_at(depth_of_stopping(gain, account_at));
  }
  if (std::isfinite(in_the_money.above)) {
    const auto account_at = [&](double depth) {
      return in_the_money.above + scale * depth / (1 - depth);
    };
    levels.above = account_at(depth_of_stopping(gain, account_at));
  }
  return levels;
}

}  // namespace dbunderpin::lsm
