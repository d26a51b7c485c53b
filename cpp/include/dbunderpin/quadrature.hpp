// Discrete schedules by backward induction, with each expectation taken by quadrature.
#pragma once

#include "dbunderpin/execution.hpp"
#include "dbunderpin/schedule.hpp"
#include "dbunderpin/solution.hpp"

namespace dbunderpin::quadrature {

struct Settings {
  /// If it cannot be met, the estimate's error says by how much.
  double tolerance = 1e-8;
};

Solution solve(const Problem<Schedule>& problem, const Settings& settings,
               const Execution& execution);

}  // namespace dbunderpin::quadrature
