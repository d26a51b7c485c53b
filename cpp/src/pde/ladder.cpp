#include "pde/ladder.hpp"

#include <cmath>

namespace dbunderpin::pde {

void Ladder::add(const Reading& reading) {
  std::shift_right(values_.begin(), values_.end(), 1);
  values_.front() = reading.value;
  const double movement = std::abs(reading.depth - finest_.depth);
  edge_movements_ = {std::isfinite(movement) ? movement : 0, edge_movements_.front()};
  finest_ = reading;
  ++rungs_;
}

double Ladder::extrapolated(std::size_t back) const {
  return values_[back] + (values_[back] - values_[back + 2]) / 3;
}

// All one way, at an order from about 2 to 4.
bool Ladder::converges_steadily() const {
  if (rungs_ < values_.size() || change(0) * change(1) <= 0 || change(0) * change(2) <= 0)
    return false;
  const double ratio = (change(0) + change(1)) / (change(1) + change(2));
  return ratio > 0.25 && ratio < 0.55 && change(0) / change(2) < 1.0 / 3;
}

// Every rung may stop at a level that lies just inside the true edge, and so agree exactly.
double Ladder::missed_by_stopping() const {
  if (!finest_.stops || finest_.curvature == 0) return 0;
  const double overshoot =
      std::max(3 * edge_movements_[0] + edge_movements_[1] - finest_.depth, 0.0);
  // The parabola's slope cannot pass 1, which bounds its height.
  return std::min(finest_.curvature * overshoot * overshoot, 0.25 / finest_.curvature);
}

// Two rungs can agree by chance, so the bar also looks further back, and at the size of the term
// that extrapolation removed. Its factors were fitted to hold on random plans and puts.
double Ladder::error() const {
  if (rungs_ < least_rungs) return infinity;
  const double removed = std::abs(extrapolated(0) - values_[0]);
  const double since_half = std::abs(change(0) + change(1));
  const double remaining = converges_steadily()
                               ? 0.5 * since_half + 0.01 * removed
                               : std::max(2.5 * std::abs(change(0)), 0.6 * since_half) +
                                     0.7 * std::abs(change(1)) + 0.04 * removed;
  return remaining + missed_by_stopping();
}

}  // namespace dbunderpin::pde
