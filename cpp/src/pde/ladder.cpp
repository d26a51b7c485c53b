#include "pde/ladder.hpp"

#include <cmath>

namespace dbunderpin::pde {

void Ladder::add(const Reading& reading) {
  std::shift_right(values_.begin(), values_.end(), 1);
  values_.front() = reading.value;
  const double movement = std::abs(reading.depth - finest_.depth);
  edge_movements_ = {std::isfinite(movement) ? movement : 0, edge_movements_[0]};
  finest_ = reading;
  ++rungs_;
}

double Ladder::extrapolated(std::size_t back) const {
  return values_[back] + (values_[back] - values_[back + 2]) / 3;
}

double Ladder::value() const { return extrapolated(0); }

double Ladder::error() const {
  if (rungs_ < least_rungs) return std::numeric_limits<double>::infinity();
  const double latest = extrapolated(0) - extrapolated(1),
               earlier = extrapolated(1) - extrapolated(2);
  const double drift =
      std::max(2.5 * std::abs(latest), 0.6 * std::abs(latest + earlier)) + 0.3 * std::abs(earlier);
  const double correction = 0.04 * std::abs(extrapolated(0) - values_[0]);
  // Every rung may stop at a level that lies just inside the true edge.
  const double overshoot =
      finest_.stops ? std::max(3 * edge_movements_[0] + edge_movements_[1] - finest_.depth, 0.0)
                    : 0;
  // The slope of the parabola there cannot pass 1, which bounds its height.
  const double curvature = finest_.curvature;
  const double missed =
      curvature > 0 ? std::min(curvature * overshoot * overshoot, 0.25 / curvature) : 0;
  return drift + correction + missed;
}

}  // namespace dbunderpin::pde
