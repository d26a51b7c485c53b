// Meshes are laid out in the logarithm of the outlook. The foci's widths and weights were fitted to
// minimise the error on random plans and puts. They affect speed, and not the limit.
#include "pde/layout.hpp"

#include <cmath>

namespace dbunderpin::pde {
namespace {

// Standard deviations that a path must travel before the ends of the mesh can affect its value.
constexpr double reach = 7;
constexpr double narrowest_mesh = 1e-13;

double log_ratio(double amount, double scale) { return std::log(std::max(amount / scale, 1e-12)); }

// To feel an end of the mesh, a path must get there and then come back to a kink.
Range bounds_for_values(const Course& course, Range levels, double scale) {
  Range matters = kinks(course);
  matters.include(outlook(course, levels.low));
  matters.include(outlook(course, levels.high));
  const Range reached = reachable(course, levels, reach);
  const double margin = reach / 2 * total_deviation(course);
  return {std::max(log_ratio(reached.low, scale), log_ratio(matters.low, scale) - margin) -
              narrowest_mesh,
          std::min(log_ratio(reached.high, scale), log_ratio(matters.high, scale) + margin) +
              narrowest_mesh};
}

std::vector<Focus> foci_for_values(const Course& course, Range levels, double scale,
                                   double edge_distance) {
  const double broad = std::clamp(spread(course, levels.middle()), narrowest_mesh, 1.0);
  const double half_span = (levels.high - levels.low) / (2 * scale);
  std::vector<Focus> foci{{0, std::hypot(0.4 * broad, half_span), 1}};
  if (const Hinge& last = course.back().shortfall; last.weight > 0) {
    foci.push_back({log_ratio(outlook(course, last.kink), scale), 0.4 * broad, 0.6});
  }

  // Detail fades in as it narrows, so that the mesh moves smoothly with the terms.
  const auto add_detail = [&](double width, double weight) {
    const double share = broad / (broad + width);
    if (share > 1e-6) foci.push_back({0, std::hypot(width, half_span), weight * share * share});
  };
  const double fine =
      std::min(std::max(opening_layer(course, levels).width / scale, 1e-5 * broad),
               std::max(early_width(course, levels.middle()) / scale, 1e-3 * broad));
  add_detail(fine, 1.5);
  add_detail(std::hypot(edge_distance / scale, std::min(broad, fine) / 20), 0.5);
  return foci;
}

double settling_time(const Course& course, Range levels, double edge_distance) {
  const double horizon = course.back().time;
  const double usual = std::clamp(opening_layer(course, levels).time, 1e-8 * horizon, horizon / 2);
  return std::clamp(nearby_edge(course, levels.middle(), edge_distance).time, usual / 100, usual);
}

}  // namespace

double opening_level(const Outline& outline, double account) {
  return std::clamp(account / outline.unit, least_level, 1e40);
}

std::size_t count_neighbours(const Outline& outline, std::span<const double> levels) {
  const Course& course = outline.course;
  const double lowest = levels.front();
  double widest = std::min(std::min(spread(course, lowest), 1.0) * outlook(course, lowest),
                           2 * early_width(course, lowest));
  // A small account hardly diffuses, so an edge near it has detail on the account's own scale.
  if (course.front().may_stop()) widest = std::min(widest, lowest / 2 + widest / 100);
  const auto is_near = [&](double level) {
    return level - lowest <= std::min(widest, 2 * opening_layer(course, {lowest, level}).width);
  };
  return static_cast<std::size_t>(std::ranges::partition_point(levels, is_near) - levels.begin());
}

Layout layout_for_values(const Outline& outline, Range levels, double edge_distance) {
  const Course& course = outline.course;
  const double scale = outlook(course, levels.middle());
  const Range bounds = bounds_for_values(course, levels, scale);
  return {
      levels.middle(),
      Mesh(scale, bounds.low, bounds.high, foci_for_values(course, levels, scale, edge_distance)),
      Clock(landmarks_for(outline, levels.middle()), settling_time(course, levels, edge_distance))};
}

// The boundary follows the kink, so the nodes gather along the kink's path.
Layout layout_for_boundary(const Outline& outline) {
  constexpr std::size_t stages_between_foci = 4;
  const Course& course = outline.course;
  const double highest = kinks(course).high, scale = highest > least_level ? highest : 1;
  const auto position = [&](const Stage& stage) {
    return log_ratio(std::clamp(outlook(course, stage.shortfall.kink), 1e-6 * scale, scale), scale);
  };
  const double deviation = std::clamp(total_deviation(course), 1e-6, 2.0);

  std::vector<Focus> foci;
  Range bounds{0, 0};
  const std::size_t stride = std::max(stages_between_foci, course.size() / 8);
  for (std::size_t j = 0; j + 1 < course.size(); j += stride) {
    const double from = position(course[j]),
                 to = position(course[std::min(j + stride, course.size() - 1)]);
    foci.push_back({(from + to) / 2, std::hypot(to - from, deviation / 50), 1});
  }
  foci.push_back({position(course.front()), deviation / 500, 0.5});
  for (const Stage& stage : course) bounds.include(position(stage));
  return {scale - course.back().deposits,
          Mesh(scale, bounds.low - 5 * deviation, 5 * deviation, foci),
          Clock(outline.landmarks, course.back().time / 4)};
}

}  // namespace dbunderpin::pde
