// The best time to stop when nothing random bears on it: no variance, or no shortfall to cover.
#pragma once

#include "dbunderpin/schedule.hpp"

namespace dbunderpin {

struct SureStop {
  /// The earliest of the best times.
  double time = 0;
  double value = 0;
};

SureStop best_sure_stop(const Schedule& schedule, double account);
SureStop best_sure_stop(const ContinuousSchedule& schedule, double account);

}  // namespace dbunderpin
