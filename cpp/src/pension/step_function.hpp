// A piecewise constant function of time, with its exact integrals.
#pragma once

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <utility>
#include <vector>

namespace dbunderpin::pension {

class StepFunction {
 public:
  /// `values[i]` holds up to `knots[i]`, and the one extra value holds after the last knot.
  StepFunction(const std::vector<double>& knots, const std::vector<double>& values);
  explicit StepFunction(double value = 0) : values_{value}, offsets_{0} {}

  /// The function with these knots, in any order, and the value `at(time)` between them.
  template <class At>
  static StepFunction sampled(std::vector<double> knots, At at) {
    std::ranges::sort(knots);
    knots.erase(std::unique(knots.begin(), knots.end()), knots.end());
    std::vector<double> values{at(knots.empty() ? 0 : knots.front() - 0.5)};
    for (std::size_t i = 0; i < knots.size(); ++i) {
      values.push_back(at(i + 1 < knots.size() ? (knots[i] + knots[i + 1]) / 2 : knots[i] + 0.5));
    }
    return {knots, values};
  }

  /// The times at which the value changes.
  const std::vector<double>& knots() const { return knots_; }

  /// At a knot, the value that starts there.
  double operator()(double time) const { return values_[piece(time)]; }

  /// The integral from 0, for negative times too.
  double integral(double time) const {
    const std::size_t i = piece(time);
    return offsets_[i] + values_[i] * time;
  }

  /// Summed piece by piece, so that it is exactly 0 where the function is.
  double integral(double from, double to) const;

  /// The integral of exp(integral(u)) over u.
  double exponential_integral(double from, double to) const;

  /// Calls `visit(start, end, value)` for each constant piece of [from, to].
  template <class Visit>
  void for_each_piece(double from, double to, Visit visit) const {
    for (std::size_t i = piece(from); from < to; ++i) {
      const double end = i < knots_.size() ? std::min(knots_[i], to) : to;
      visit(from, end, values_[i]);
      from = end;
    }
  }

 private:
  std::size_t piece(double time) const {
    return static_cast<std::size_t>(std::ranges::upper_bound(knots_, time) - knots_.begin());
  }

  std::vector<double> knots_;
  std::vector<double> values_;
  std::vector<double> offsets_;
};

/// The function `combine(a(t), b(t))`.
template <class Combine>
StepFunction combined(const StepFunction& a, const StepFunction& b, Combine combine) {
  std::vector<double> knots;
  std::ranges::merge(a.knots(), b.knots(), std::back_inserter(knots));
  return StepFunction::sampled(std::move(knots), [&](double t) { return combine(a(t), b(t)); });
}

/// The function `change(f(t))`.
template <class Change>
StepFunction mapped(const StepFunction& f, Change change) {
  return StepFunction::sampled(f.knots(), [&](double t) { return change(f(t)); });
}

}  // namespace dbunderpin::pension
