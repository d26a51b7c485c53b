// The value of holding for one period, fitted piece by piece to a tolerance.
#pragma once

#include <array>
#include <optional>

#include "dbunderpin/execution.hpp"
#include "dbunderpin/schedule.hpp"
#include "quadrature/expectation.hpp"
#include "quadrature/mesh.hpp"
#include "quadrature/piecewise.hpp"
#include "quadrature/rules.hpp"

namespace dbunderpin::quadrature {

/// No shock is followed further than this many standard deviations: the rest is below rounding.
inline constexpr double greatest_reach = 8.6;

struct Goal {
  Interval domain;
  double tolerance = 0;
  /// A bound on the function being averaged, over all accounts.
  double size = 0;
  /// Where the result is below this it will not be used, and may be left as 0.
  double needed_above = 0;
  /// The tolerance is loosened rather than use more pieces than this.
  std::size_t most_pieces = 0;
};

class Holding {
 public:
  explicit Holding(const Execution& execution);

  /// Replaces f, which is convex and falls to 0, by its mean over the period that starts at `date`.
  /// Returns the greatest error that this adds.
  double step_back(Piecewise& f, const Date& date, Goal goal);

 private:
  struct Fit {
    std::array<double, max_terms> values;
    std::array<double, max_terms> series;
    double error = 0;
  };

  std::optional<double> march(const Piecewise& f, const Date& date, const Goal& goal);
  Fit fit(const Piecewise& f, const Date& date, const Shock& shock, const ChebyshevRule& rule,
          Interval accounts);

  const Execution& execution_;
  Kernels kernels_;
  Expectation expectation_;
  Mesh mesh_;
  Piecewise result_;
};

}  // namespace dbunderpin::quadrature
