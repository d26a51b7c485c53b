// A Schedule's dates, with what can be known about each before any path is drawn.
//
// The value is convex in the account, so by Jensen's inequality holding is worth at least what it
// would be if the fund grew at its mean. An account is *in the money* where stopping beats that.
// For a put this is below the strike, and for a pension it is above the buy-in price. Elsewhere
// holding is at least as good, so no regression is asked.
#pragma once

#include <vector>

#include "dbunderpin/execution.hpp"
#include "dbunderpin/schedule.hpp"
#include "montecarlo/levels.hpp"
#include "montecarlo/one_factor/kernels.hpp"

namespace dbunderpin::lsm::one_factor {

struct Stage {
  Payoffs payoffs;
  Period period;
  /// V_j's limit as the account grows.
  double floor = 0;
  /// V_j is at its floor from here on, or as good as.
  double ceiling = 0;
  /// The largest strike that can still be paid, from this date on.
  double largest_strike = 0;
  /// No later payoff is random, so it pays to stop wherever an account is in the money.
  bool foreseen = false;
};

/// The size of the schedule's largest amounts.
double scale_of(const Schedule& schedule);

std::vector<Stage> stages_of(const Schedule& schedule, const Execution& execution);

/// Where a fitted rule stops at this stage.
Levels levels_of(const Stage& stage, const Gain& gain);

/// The kernels for the active instruction set.
Kernels kernels();

}  // namespace dbunderpin::lsm::one_factor
