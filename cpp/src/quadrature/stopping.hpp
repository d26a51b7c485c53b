// Where it pays to stop.
//
// The gain from holding rises with the account up to the strike, and falls beyond it. So the holder
// stops below one level and above another. Far from the strike the gain can be 1e-30, which no fit
// can tell from 0. So ties are settled by the value's asymptotes, which are known exactly.
#pragma once

#include "dbunderpin/schedule.hpp"
#include "quadrature/value.hpp"

namespace dbunderpin::quadrature {

struct StopRegion {
  double below = -infinity;
  double above = infinity;

  bool contains(double account) const { return account <= below || account >= above; }
};

inline constexpr StopRegion always_stop{.above = 0};

/// Turns the value of holding at `date` into that of the better choice.
StopRegion choose(Value& value, const Date& date);

}  // namespace dbunderpin::quadrature
