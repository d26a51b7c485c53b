// The times of a grid.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "pde/outline.hpp"

namespace dbunderpin::pde {

/// How the period that starts at a time is stepped.
enum class Scheme { euler, crank_nicolson, bdf2 };

struct Timetable {
  std::vector<double> times;
  std::vector<Scheme> schemes;
};

/// Steps shrink like the square root of the time left to a rough landmark, which restores second
/// order there (Reisinger and Whitley, 2014). They also grow with `settling_time` + time.
class Clock {
 public:
  Clock() = default;
  Clock(std::vector<Landmark> landmarks, double settling_time);

  /// The steps between each landmark and the next: one each, and `spare` more in all.
  std::vector<std::size_t> allot(std::size_t spare) const;

  /// Every count but an instant's is multiplied by `refinement`.
  Timetable timetable(std::span<const std::size_t> counts, std::size_t refinement,
                      Scheme scheme) const;

 private:
  /// Between two landmarks, steps are even in sqrt(`rough` - stretched time).
  struct Period {
    double rough, start_root, end_root;
  };

  std::vector<Landmark> landmarks_;
  std::vector<Period> periods_;
  double settling_time_ = 1;
};

}  // namespace dbunderpin::pde
