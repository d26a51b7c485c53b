// Opening accounts that lie close enough together to share their grids.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "dbunderpin/solution.hpp"
#include "pde/ladder.hpp"

namespace dbunderpin::pde {

struct Opening {
  /// Its place among the problem's accounts.
  std::size_t index = 0;
  double account = 0;
  double level = 0;
  Ladder ladder;
  /// The value on the grid that the caller fixed, if any.
  std::optional<double> fixed_value;
};

struct Cohort {
  /// Its problem's place in the batch.
  std::size_t problem = 0;
  const Outline* outline = nullptr;
  Layout layout;
  /// The steps between landmarks, before refinement.
  std::vector<std::size_t> step_counts;
  std::vector<Opening> openings;
  Effort effort;
};

std::vector<Cohort> make_cohorts(std::size_t problem, const Outline& outline,
                                 std::span<const double> accounts);

/// Whether a finer grid could still bring the opening's error usefully closer to the tolerance.
bool needs_refining(const Outline& outline, const Opening& opening, double tolerance);

Estimate estimate(const Outline& outline, const Opening& opening);

}  // namespace dbunderpin::pde
