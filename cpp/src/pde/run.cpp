#include "pde/run.hpp"

#include <memory>
#include <numeric>

#include "cpu/dispatch.hpp"

namespace dbunderpin::pde {
namespace {

Step step_at(const Course& course, std::size_t j, Scheme scheme, double origin) {
  const Stage& stage = course[j];
  const Stage& next = course[j + 1];
  Step step{.account = origin + stage.deposits,
            .diffusion = stage.variance / 2,
            .claim_weight = stage.claim.weight,
            .claim_kink = stage.claim.kink - origin,
            .stop_cost = stage.stop_cost,
            .weight = stage.shortfall.weight,
            .kink = stage.shortfall.kink - origin,
            .stops_below = stage.stops_below,
            .stops_above = stage.stops_above};
  if (scheme == Scheme::crank_nicolson) {
    step.account += (next.deposits - stage.deposits) / 2;
    step.diffusion /= 2;
    step.explicit_share = 1;
  } else if (scheme == Scheme::bdf2) {
    const double ratio = (next.time - stage.time) / (course[j + 2].time - next.time);
    step.momentum = ratio * ratio / (1 + 2 * ratio);
    step.diffusion = std::max(stage.variance - step.momentum * next.variance, 0.0) / 2;
  }
  return step;
}

// Fills in the run's grid, and returns its steps. The first of them pays the final shortfall.
std::vector<Step> prepare(const Grid& grid, std::size_t node_count, Run& run) {
  const ContinuousSchedule& schedule = *grid.outline->schedule;
  // Crank-Nicolson leaves undamped the ripples that a moving edge makes.
  const Scheme scheme = schedule.can_stop_early ? Scheme::bdf2 : Scheme::crank_nicolson;
  const Timetable table = grid.layout->clock.timetable(grid.step_counts, grid.refinement, scheme);
  run.origin = grid.layout->origin;
  run.course = sample_course(schedule, table.times, grid.outline->unit);
  run.nodes = grid.layout->mesh.nodes(node_count);
  run.values.resize(node_count);
  run.edges.resize(run.course.size());

  const Hinge& last = run.course.back().shortfall;
  std::vector<Step> steps{{.claim_weight = last.weight, .claim_kink = last.kink - run.origin}};
  steps.reserve(run.course.size());
  for (std::size_t j = table.schemes.size(); j-- > 0;) {
    steps.push_back(step_at(run.course, j, table.schemes[j], run.origin));
  }
  return steps;
}

Lane lane_for(const Grid& grid, std::span<const Step> steps, Run& run) {
  return {.nodes = run.nodes.data(),
          .steps = steps.data(),
          .step_count = steps.size(),
          .start_value = run.course.back().stop_cost,
          .fits_edges = grid.fits_edges,
          .mostly_below = std::ranges::count(steps, true, &Step::stops_below) >
                          std::ranges::count(steps, true, &Step::stops_above),
          .values = run.values.data(),
          .edges = run.edges.data()};
}

void march(const Kernel& kernel, std::span<const Lane> lanes, std::size_t node_count,
           const Execution& execution) {
  constexpr std::size_t cache_line = 64;
  const std::size_t doubles = (node_count + 2) * kernel.lanes * workspace_rows;
  std::size_t bytes = doubles * sizeof(double) + cache_line;
  const std::unique_ptr<double[]> memory(new double[bytes / sizeof(double)]);
  void* start = memory.get();
  std::align(cache_line, doubles * sizeof(double), start, bytes);
  kernel.march(lanes.data(), lanes.size(), node_count, static_cast<double*>(start), execution);
}

// Lanes wait for the longest, so grids with like numbers of steps go together.
std::vector<std::size_t> longest_first(std::span<const Grid> grids) {
  std::vector<std::size_t> lengths, order(grids.size());
  for (const Grid& grid : grids) {
    lengths.push_back(grid.refinement *
                      std::reduce(grid.step_counts.begin(), grid.step_counts.end()));
  }
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::stable_sort(order, std::greater{}, [&](std::size_t i) { return lengths[i]; });
  return order;
}

}  // namespace

void run_grids(std::span<const Grid> grids, std::size_t node_count, const Execution& execution,
               const std::function<void(std::size_t, const Run&)>& use) {
  const Kernel kernel = cpu::dispatch([](auto target) { return kernel_for(target); });
  const std::vector<std::size_t> order = longest_first(grids);
  execution.for_each((grids.size() + kernel.lanes - 1) / kernel.lanes, [&](std::size_t batch) {
    const std::size_t first = batch * kernel.lanes;
    const std::size_t count = std::min(kernel.lanes, grids.size() - first);
    std::vector<Run> runs(count);
    std::vector<std::vector<Step>> steps(count);
    std::vector<Lane> lanes(count);
    for (std::size_t k = 0; k < count; ++k) {
      const Grid& grid = grids[order[first + k]];
      steps[k] = prepare(grid, node_count, runs[k]);
      lanes[k] = lane_for(grid, steps[k], runs[k]);
    }
    march(kernel, lanes, node_count, execution);
    for (std::size_t k = 0; k < count; ++k) use(order[first + k], runs[k]);
  });
}

}  // namespace dbunderpin::pde
