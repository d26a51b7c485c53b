// How far a level can travel, and how fine the detail is that it meets on the way.
#pragma once

#include <algorithm>
#include <limits>

#include "pde/course.hpp"

namespace dbunderpin::pde {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

struct Range {
  double low = infinity;
  double high = -infinity;

  void include(double value) { *this = {std::min(low, value), std::max(high, value)}; }
  double middle() const { return (low + high) / 2; }
};

/// The level plus all the deposits: the account expected at the horizon, before growth.
inline double outlook(const Course& course, double level) { return level + course.back().deposits; }

/// Of the logarithm of an account with no deposits, at the horizon.
double total_deviation(const Course& course);

/// The standard deviation of the final account as a share of its mean, to first order.
double spread(const Course& course, double level);

/// The outlooks reached if the opening levels and every deposit all move by `deviations`.
Range reachable(const Course& course, Range levels, double deviations);

/// The outlooks at which any payment has a kink.
Range kinks(const Course& course);

/// A change of level, and the time it takes.
struct Detail {
  double width = infinity;
  double time = infinity;
};

/// When waiting costs much and variance is small, the holder waits only in a thin layer around
/// today's kink, and not for long. The detail coarsens quickly with the levels' distance from it.
Detail opening_layer(const Course& course, Range levels);

/// For a level that lies `distance` from the edge of today's stopping region.
Detail nearby_edge(const Course& course, double level, double distance);

/// A small account spreads slowly at first. If a kink stays within its reach meanwhile, the value
/// has detail of that width.
double early_width(const Course& course, double level);

}  // namespace dbunderpin::pde
