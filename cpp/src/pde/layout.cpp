// Meshes are laid out in the logarithm of a level's outlook: the level plus all the deposits, which
// is the account expected at the horizon, before growth.
#include "pde/layout.hpp"

#include <cmath>
#include <limits>

namespace dbunderpin::pde {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
// Standard deviations that a path must travel before the ends of the mesh can affect its value.
constexpr double reach = 7;
constexpr double least_spread = 1e-13;
constexpr double largest_log = 28;

struct Range {
  double low = infinity;
  double high = -infinity;

  void include(double value) { *this = {std::min(low, value), std::max(high, value)}; }
};

double outlook(const Course& course, double level) { return level + course.back().deposits; }

double total_deviation(const Course& course) {
  double variance = 0;
  for (const Stage& stage : course) variance += stage.variance;
  return std::sqrt(variance);
}

// The standard deviation of the final account as a share of its mean, to first order.
double spread(const Course& course, double level) {
  double variance = 0;
  for (std::size_t j = 0; j + 1 < course.size(); ++j) {
    const double account = level + (course[j].deposits + course[j + 1].deposits) / 2;
    variance += course[j].variance * account * account;
  }
  return std::max(std::sqrt(variance) / outlook(course, level), least_spread);
}

// The outlooks reached if the opening level and every deposit each move as far as they can.
Range reachable(const Course& course, double lowest, double highest) {
  Range range{0, 0};
  double variance = 0;
  const auto up = [&] { return std::exp(std::min(reach * std::sqrt(variance), largest_log)); };
  for (std::size_t j = course.size() - 1; j-- > 0;) {
    const double deposit = course[j + 1].deposits - course[j].deposits;
    variance += course[j].variance;
    const double factor = up();
    range = {range.low + deposit / factor, range.high + deposit * factor};
  }
  return {range.low + lowest / up(), range.high + highest * up()};
}

// The outlooks at which any payment has a kink.
Range kinks(const Course& course) {
  Range range;
  for (const Stage& stage : course) {
    if (stage.claim.weight > 0) range.include(outlook(course, stage.claim.kink));
    if (stage.can_stop && stage.shortfall.weight > 0) {
      range.include(outlook(course, stage.shortfall.kink));
    }
  }
  return range;
}

/// When waiting costs much and variance is small, the holder waits only in a thin layer around
/// today's kink, and not for long. Both fields grow quickly with the levels' distance from it.
struct Layer {
  double width = infinity;
  double time = infinity;
};

Layer opening_layer(const Course& course, double lowest, double highest) {
  const Stage& now = course[0];
  const Stage& soon = course[std::min<std::size_t>(2, course.size() - 1)];
  const double kink = now.shortfall.kink, elapsed = soon.time;
  const double variance = kink * kink * (now.variance + course[1].variance);
  const double loss =
      std::max(now.stop_cost - soon.stop_cost,
               now.stop_value(0) - soon.stop_value(0) - now.claim(0) - course[1].claim(0));
  if (!now.can_stop || now.shortfall.weight == 0 || variance == 0 || loss <= rounding) return {};

  const double thickness = now.shortfall.weight * variance / (2 * loss);
  const double distance = std::max({lowest - kink, kink - highest, 0.0}) / (4 * thickness);
  const double width = thickness * (1 + distance * distance);
  return {width, elapsed * width * width / variance};
}

}  // namespace

double opening_level(const Outline& outline, double account) {
  return std::clamp(account / outline.unit, 1e-20, 1e40);
}

std::size_t count_neighbours(const Outline& outline, std::span<const double> levels) {
  const Course& course = outline.course;
  const double lowest = levels.front();
  const double widest = std::min(spread(course, lowest), 1.0) * outlook(course, lowest);
  const auto is_near = [&](double level) {
    return level - lowest <= std::min(widest, 2 * opening_layer(course, lowest, level).width);
  };
  return static_cast<std::size_t>(std::ranges::partition_point(levels, is_near) - levels.begin());
}

Layout layout_for_values(const Outline& outline, double lowest, double highest) {
  const Course& course = outline.course;
  const double origin = (lowest + highest) / 2, scale = outlook(course, origin);
  const double typical = spread(course, origin), half_span = (highest - lowest) / (2 * scale);
  const auto position = [&](double amount) { return std::log(amount / scale); };

  // To feel an end of the mesh, a path must reach it and then come back to a kink.
  Range matters = kinks(course);
  matters.include(outlook(course, lowest));
  matters.include(outlook(course, highest));
  const Range reached = reachable(course, lowest, highest);
  const double margin = reach / 2 * total_deviation(course);
  const double low =
      std::max({position(reached.low), position(matters.low) - margin, -largest_log / 2});
  const double high = std::min(position(reached.high), position(matters.high) + margin);

  const double width = std::min(typical, 1.0);
  const Layer layer = opening_layer(course, lowest, highest);
  const double layer_width = std::max(layer.width / scale, 1e-5 * width);
  std::vector<Focus> foci{{0, std::hypot(0.5 * width, half_span), 1}};
  if (layer_width < infinity) {
    const double share = width / (width + layer_width);
    foci.push_back({0, std::hypot(layer_width, half_span), share * share});
  }
  if (const Hinge& last = course.back().shortfall; last.weight > 0) {
    foci.push_back({position(outlook(course, last.kink)), 0.3 * width, 1});
  }

  const double horizon = course.back().time;
  const double settling_time = std::clamp(layer.time, 1e-8 * horizon, 2 * horizon);
  return {origin, Mesh(scale, low - least_spread, high + least_spread, foci),
          Clock(landmarks_for(outline, origin), settling_time)};
}

Layout layout_for_boundary(const Outline& outline) {
  const Course& course = outline.course;
  Range path = kinks(course);
  if (path.low > path.high) path.include(1);
  const double scale = path.high, origin = scale - course.back().deposits;
  const double deviation = std::max(total_deviation(course), 1e-6);
  const double low = std::max(std::log(path.low / scale), -largest_log / 4);
  const double margin = std::min(5 * deviation, largest_log / 4);

  const double width = std::min(deviation, 1.0) / 4;
  std::vector<Focus> foci{{low / 2, std::hypot(width, low / 2), 2}};
  for (const Stage* stage : {&course.front(), &course.back()}) {
    const double end = std::max(outlook(course, stage->shortfall.kink), path.low);
    foci.push_back({std::log(end / scale), width / 4, 0.5});
  }
  return {origin, Mesh(scale, low - margin, margin, foci),
          Clock(outline.landmarks, course.back().time)};
}

}  // namespace dbunderpin::pde
