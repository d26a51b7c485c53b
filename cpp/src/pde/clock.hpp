// The times of a grid.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "pde/outline.hpp"

namespace dbunderpin::pde {

/// How the period that starts at a time is stepped.
enum class Scheme {
  euler,
  crank_nicolson,
  /// Of Crank-Nicolson, for its small error, and BDF2, to damp the ripples that a moving edge
  /// makes.
  blend
};

/// Crank-Nicolson ends with this many short Euler steps, beyond those allotted.
inline constexpr std::size_t closing_steps = 2;

struct Timetable {
  std::vector<double> times;
  std::vector<Scheme> schemes;
};

/// Steps shrink towards each rough landmark, which keeps the error of second order. Away from them,
/// they are in proportion to `settling_time` + time.
class Clock {
 public:
  Clock() = default;
  Clock(std::vector<Landmark> landmarks, double settling_time);

  std::size_t period_count() const { return periods_.size(); }

  /// The steps between each landmark and the next: at least one, and if possible `steps` in all.
  std::vector<std::size_t> allot(std::size_t steps) const;

  /// Every count but an instant's is multiplied by `refinement`.
  Timetable timetable(std::span<const std::size_t> counts, std::size_t refinement,
                      Scheme scheme) const;

 private:
  /// Between two landmarks, steps are even in a root of `rough` less the stretched time.
  struct Period {
    double rough, start_root, end_root;
  };

  std::vector<Landmark> landmarks_;
  std::vector<Period> periods_;
  double settling_time_ = 1;
};

}  // namespace dbunderpin::pde
