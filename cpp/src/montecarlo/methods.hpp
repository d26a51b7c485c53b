// The engine's two methods, and what they share.
#pragma once

#include "montecarlo/crew.hpp"
#include "montecarlo/engine.hpp"

namespace dbunderpin::lsm {

Result run_plain(const Model& model, const Settings& settings, cpu::Team& team);
Result run_with_bounds(const Model& model, const Settings& settings, cpu::Team& team);

/// Today's payoffs at one opening state.
struct Today {
  Today(const Model& model, std::size_t opening);

  /// Ties stop.
  bool stops_against(double holding) const { return stop >= holding - rounding; }

  double claim;
  double stop;
  /// What rounding may add to any result of this model.
  double rounding;
};

}  // namespace dbunderpin::lsm
