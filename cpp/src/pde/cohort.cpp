#include "pde/cohort.hpp"

#include <cmath>
#include <numeric>

namespace dbunderpin::pde {
namespace {

// In units: rounding, and what lies beyond the ends of the mesh.
constexpr double least_error = 2e-12;

// With no risk ahead, or nothing to risk, the grid cannot tell a tie from rounding.
bool stops_now(const Outline& outline, const Opening& opening) {
  const Course& course = outline.course;
  const bool stays_empty = opening.account == 0 && course.back().deposits == 0;
  const bool stops = opening.ladder.finest().stops;
  if (course.front().has_risk && !stays_empty) return stops;
  return stops_if_certain(course, 0, opening.level) &&
         opening.ladder.value() <=
             opening.ladder.finest().stop_value + opening.ladder.error() + least_error;
}

}  // namespace

std::vector<Cohort> make_cohorts(std::size_t problem, const Outline& outline,
                                 std::span<const double> accounts) {
  std::vector<std::size_t> order(accounts.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::sort(order, {}, [&](std::size_t i) { return accounts[i]; });
  std::vector<double> levels;
  for (const std::size_t i : order) levels.push_back(opening_level(outline, accounts[i]));

  std::vector<Cohort> cohorts;
  for (std::size_t first = 0, end = 0; first < levels.size(); first = end) {
    end = first + count_neighbours(outline, std::span(levels).subspan(first));
    Cohort cohort{problem, &outline, layout_for_values(outline, levels[first], levels[end - 1])};
    cohort.step_counts = cohort.layout.clock.allot(9);
    for (std::size_t k = first; k < end; ++k) {
      cohort.openings.push_back({order[k], accounts[order[k]], levels[k]});
    }
    cohorts.push_back(std::move(cohort));
  }
  return cohorts;
}

bool needs_refining(const Outline& outline, const Opening& opening, double tolerance) {
  const double error = opening.ladder.error();
  if (std::isinf(error)) return true;
  const double gap = std::abs(opening.fixed_value.value_or(0) - opening.ladder.value());
  const double wanted = opening.fixed_value ? gap / 4 : tolerance / outline.unit - least_error;
  return error > std::max(wanted, least_error);
}

Estimate estimate(const Outline& outline, const Opening& opening) {
  const double stop_value = opening.ladder.finest().stop_value;
  const bool stop_now = stops_now(outline, opening);
  double value = opening.fixed_value.value_or(opening.ladder.value());
  if (stop_now || (outline.course.front().can_stop && value < stop_value)) value = stop_value;

  // Raising the best value to that of stopping only brings it closer to the truth.
  const double best = outline.course.front().can_stop ? std::max(opening.ladder.value(), stop_value)
                                                      : opening.ladder.value();
  const double error = std::abs(value - best) + opening.ladder.error() + least_error;
  return {.value = value * outline.unit, .error = error * outline.unit, .stop_now = stop_now};
}

}  // namespace dbunderpin::pde
