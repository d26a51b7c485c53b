#include "pension/step_function.hpp"

#include <cmath>

namespace dbunderpin::pension {

StepFunction::StepFunction(const std::vector<double>& knots, const std::vector<double>& values)
    : values_{values.front()} {
  for (std::size_t i = 0; i < knots.size(); ++i) {
    if (values[i + 1] == values_.back()) continue;
    knots_.push_back(knots[i]);
    values_.push_back(values[i + 1]);
  }

  // Each piece's integral is a straight line. Join them outward from the one through the origin.
  offsets_.assign(values_.size(), 0);
  const std::size_t today = piece(0);
  const auto jump = [&](std::size_t i) { return (values_[i + 1] - values_[i]) * knots_[i]; };
  for (std::size_t i = today; i < knots_.size(); ++i) offsets_[i + 1] = offsets_[i] - jump(i);
  for (std::size_t i = today; i-- > 0;) offsets_[i] = offsets_[i + 1] + jump(i);
}

double StepFunction::integral(double from, double to) const {
  double total = 0;
  for_each_piece(from, to,
                 [&](double start, double end, double value) { total += value * (end - start); });
  return total;
}

double StepFunction::exponential_integral(double from, double to) const {
  double total = 0;
  for_each_piece(from, to, [&](double start, double end, double rate) {
    const double exponent = rate * (end - start);
    const double mean_growth = exponent == 0 ? 1 : std::expm1(exponent) / exponent;
    total += std::exp(integral(start)) * (end - start) * mean_growth;
  });
  return total;
}

}  // namespace dbunderpin::pension
