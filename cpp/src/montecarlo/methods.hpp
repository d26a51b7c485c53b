// The engine's two methods, and what they share.
#pragma once

#include <vector>

#include "montecarlo/crew.hpp"
#include "montecarlo/engine.hpp"
#include "montecarlo/fitting.hpp"

namespace dbunderpin::lsm {

std::vector<Estimate> value_plainly(const Model& model, const Settings& settings, cpu::Team& team);
std::vector<Estimate> value_with_bounds(const Model& model, const Fits& fits,
                                        const Settings& settings, cpu::Team& team);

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
