#include "pde/ladder.hpp"

#include <cmath>

namespace dbunderpin::pde {

void Ladder::add(const Reading& reading) {
  std::shift_right(values_.begin(), values_.end(), 1);
  values_.front() = reading.value;
  const double movement = std::abs(reading.depth - finest_.depth);
  edge_movement_ = std::isfinite(movement) ? std::max(movement, edge_movement_ / 2) : 0;
  finest_ = reading;
  ++rungs_;
}

double Ladder::extrapolated(std::size_t back) const {
  return values_[back] + (values_[back] - values_[back + 2]) / 3;
}

double Ladder::value() const { return extrapolated(0); }

double Ladder::error() const {
  if (rungs_ < memory) return std::numeric_limits<double>::infinity();
  const double drift = std::max(1.5 * std::abs(extrapolated(0) - extrapolated(1)),
                                0.6 * std::abs(extrapolated(0) - extrapolated(2)));
  const double correction = 0.02 * std::abs(extrapolated(0) - values_[0]);
  // Every rung may stop at a level that lies just inside the true edge.
  const double overshoot = finest_.stops ? std::max(3 * edge_movement_ - finest_.depth, 0.0) : 0;
  return drift + correction + finest_.curvature * overshoot * overshoot;
}

}  // namespace dbunderpin::pde
