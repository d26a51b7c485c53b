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

std::vector<std::size_t> coarsest_steps(const Clock& clock) {
  const std::size_t periods = clock.period_count();
  return clock.allot(periods + std::clamp<std::size_t>(periods / 2, 15, 50));
}

}  // namespace

Grid Cohort::grid_at(std::size_t rung) const {
  // Where breaks force many steps, the nodes had better keep up.
  const std::size_t multiple = std::min<std::size_t>(1 + step_counts.size() / 24, 8);
  const std::size_t refinement = refinement_at(rung);
  return {outline, &layout, Mesh::pieces * multiple * refinement + 1, step_counts, refinement};
}

Grid Cohort::fixed_grid(const Settings& settings) const {
  // An edge that jumps from node to node would put noise into differences.
  Grid grid{.outline = outline,
            .layout = &layout,
            .node_count = settings.nodes,
            .is_textbook = !settings.for_differences};
  grid.set_step_count(settings.steps);
  return grid;
}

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
    Cohort cohort{problem, &outline,
                  layout_for_values(outline, {levels[first], levels[end - 1]}, infinity)};
    cohort.step_counts = coarsest_steps(cohort.layout.clock);
    for (std::size_t k = first; k < end; ++k) {
      cohort.openings.push_back({order[k], accounts[order[k]], levels[k]});
    }
    cohorts.push_back(std::move(cohort));
  }
  return cohorts;
}

void refocus(Cohort& cohort, const Run& pilot) {
  double edge_distance = infinity;
  for (const Opening& opening : cohort.openings) {
    edge_distance = std::min(edge_distance, std::abs(read(pilot, opening.level).depth));
  }
  cohort.layout = layout_for_values(*cohort.outline,
                                    {cohort.openings.front().level, cohort.openings.back().level},
                                    edge_distance);
  cohort.step_counts = coarsest_steps(cohort.layout.clock);
}

double error_ratio(const Cohort& cohort, double tolerance) {
  double ratio = 0;
  for (const Opening& opening : cohort.openings) {
    // A fixed grid is judged by the ladder, which must be well inside that grid's error.
    const double wanted = opening.fixed_value
                              ? std::abs(*opening.fixed_value - opening.ladder.value()) / 4
                              : tolerance / cohort.outline->unit - least_error;
    ratio = std::max(ratio, opening.ladder.error() / std::max(wanted, least_error));
  }
  return ratio;
}

Estimate estimate(const Outline& outline, const Opening& opening, double tolerance) {
  const double stop_value = opening.ladder.finest().stop_value;
  const bool stop_now = stops_now(outline, opening);
  double value = opening.fixed_value.value_or(opening.ladder.value());
  if (stop_now || (outline.course.front().can_stop && value < stop_value)) value = stop_value;

  // Raising the best value to that of stopping only brings it closer to the truth.
  const double best = outline.course.front().can_stop ? std::max(opening.ladder.value(), stop_value)
                                                      : opening.ladder.value();
  const double error =
      (std::abs(value - best) + opening.ladder.error() + least_error) * outline.unit;
  // Rungs that agree far better than was asked may do so by chance, and a wider bar costs nothing.
  const double cautious =
      opening.fixed_value ? error : std::max(error, std::sqrt(error) * std::sqrt(tolerance));
  return {.value = value * outline.unit, .error = cautious, .stop_now = stop_now};
}

}  // namespace dbunderpin::pde
