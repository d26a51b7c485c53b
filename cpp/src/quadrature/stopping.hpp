// Where it pays to stop.
//
// The gain from holding rises with the account up to the strike, and falls beyond it. So the holder
// stops below one level and above another. Far from the strike the gain can be 1e-30, which no fit
// can tell from 0. So ties are settled by the value's asymptotes, which are known exactly.
#pragma once

#include <limits>

#include "dbunderpin/schedule.hpp"
#include "quadrature/piecewise.hpp"

namespace dbunderpin::quadrature {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// Two lines that a value never falls below.
struct Asymptotes {
  /// The value equals this line at accounts up to `meets_line_to`, which may be negative.
  Line line;
  double meets_line_to = infinity;
  /// The value tends to this limit, and equals it from `meets_limit_from` on.
  double limit = 0;
  double meets_limit_from = 0;

  void add(const Put& put);
  /// Becomes the asymptotes of the mean over the period that starts at `date`.
  void step_back(const Date& date);
};

/// A value as its limit plus an excess, which keeps its digits however small it is.
struct Value {
  Asymptotes asymptotes;
  Piecewise excess;

  void add(const Put& put);
};

struct StopRegion {
  double below = -infinity;
  double above = infinity;
  /// The most that is lost by calling a difference in rounding a tie.
  double error = 0;

  bool contains(double account) const { return account <= below || account >= above; }
};

inline constexpr StopRegion always_stop{.above = 0};

/// The value of stopping at `date`.
Value stop_value(const Date& date, Interval domain);

/// Turns the value of holding at `date` into that of the better choice. Amounts within `rounding`
/// of each other are equal.
StopRegion choose(Value& value, const Date& date, double rounding);

}  // namespace dbunderpin::quadrature
