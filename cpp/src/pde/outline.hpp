// A first look at a schedule, from which its grids are laid out.
#pragma once

#include <vector>

#include "pde/course.hpp"

namespace dbunderpin::pde {

/// A time that every grid includes.
struct Landmark {
  double time = 0;
  /// The value has a fresh kink here, so the steps just before it must be short and damped.
  bool is_rough = false;
  /// The best time to stop if nothing were random. The boundary is singular at such a time.
  bool is_peak = false;
  /// The time since the landmark before only separates the two sides of a jump.
  bool ends_instant = false;
};

struct Outline {
  const ContinuousSchedule* schedule = nullptr;
  double unit = 1;
  /// The schedule at a few dozen times.
  Course course;
  /// From 0 to the horizon.
  std::vector<Landmark> landmarks;
};

/// For a positive horizon.
Outline make_outline(const ContinuousSchedule& schedule);

/// The outline's landmarks, and the best times to stop at a level that never moves.
std::vector<Landmark> landmarks_for(const Outline& outline, double level);

}  // namespace dbunderpin::pde
