// The backward induction.
#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "cpu/dispatch.hpp"
#include "dbunderpin/quadrature.hpp"
#include "quadrature/budget.hpp"
#include "quadrature/holding.hpp"
#include "quadrature/stopping.hpp"

namespace dbunderpin::quadrature {
namespace {

void check(const Problem<Schedule>& problem, const Settings& settings) {
  validate(problem.schedule);
  if (!(settings.tolerance > 0 && std::isfinite(settings.tolerance))) {
    throw std::invalid_argument("the tolerance must be a positive number, such as 1e-8");
  }
  if (!std::ranges::all_of(problem.accounts, [](double x) { return x >= 0 && x <= 1e100; })) {
    throw std::invalid_argument("an opening account must be a number from 0 to 1e100");
  }
}

/// Evaluates f at many accounts, a vector at a time, by queueing them at their pieces.
template <class Record>
void evaluate(const Piecewise& f, const std::vector<double>& accounts, const Execution& execution,
              Record record) {
  constexpr std::size_t length = 64;
  struct Queue {
    std::array<double, length> values;
    std::array<std::size_t, length> owners;
    std::size_t count;
  };
  const Kernels kernels = cpu::dispatch([](auto target) { return kernels_for(target); });
  std::vector<Queue> queues(f.pieces.size());
  const auto flush = [&](std::size_t piece) {
    auto& [values, owners, count] = queues[piece];
    kernels.evaluate(f.pieces[piece], f.series(f.pieces[piece]), values.data(), count);
    for (std::size_t i = 0; i < count; ++i) record(owners[i], values[i]);
    count = 0;
  };
  for (std::size_t i = 0; i < accounts.size(); ++i) {
    if (i % 65'536 == 0) execution.check();
    const std::size_t piece = f.locate(accounts[i]);
    auto& [values, owners, count] = queues[piece];
    values[count] = accounts[i];
    owners[count] = i;
    if (++count == length) flush(piece);
  }
  for (std::size_t piece = 0; piece < queues.size(); ++piece) flush(piece);
}

Boundary blank_boundary(const Schedule& schedule) {
  const std::size_t count = schedule.dates.size() - 1;
  Boundary boundary{.stop_above = std::vector<double>(count),
                    .stop_below = std::vector<double>(count)};
  boundary.times.reserve(count);
  for (std::size_t j = 0; j < count; ++j) boundary.times.push_back(schedule.dates[j].time);
  return boundary;
}

}  // namespace

Solution solve(const Problem<Schedule>& problem, const Settings& settings,
               const Execution& execution) {
  check(problem, settings);
  const auto& dates = problem.schedule.dates;
  const std::size_t periods = dates.size() - 1;
  Solution solution{.effort = {.steps = periods}};
  if (problem.wants_boundary) solution.boundary = blank_boundary(problem.schedule);

  Budget budget(problem, settings.tolerance);
  Holding holding(execution);
  Value value = stop_value(dates.back(), budget.domain(periods));
  value.add(dates.back().claim);
  StopRegion region = always_stop;
  for (std::size_t j = periods; j-- > 0;) {
    execution.check();
    const Date& date = dates[j];
    budget.spend(holding.step_back(value.excess, date, budget.goal(j)));
    value.asymptotes.step_back(date);
    solution.effort.nodes = std::max(solution.effort.nodes, value.excess.coefficients.size());

    region = date.can_stop ? choose(value, date, budget.rounding()) : StopRegion{};
    budget.spend(region.error);
    value.add(date.claim);
    if (problem.wants_boundary) {
      solution.boundary.stop_above[j] = region.above;
      solution.boundary.stop_below[j] = std::max(region.below, 0.0);
    }
  }

  solution.estimates.resize(problem.accounts.size());
  evaluate(value.excess, problem.accounts, execution, [&](std::size_t i, double excess) {
    solution.estimates[i] = {.value = value.asymptotes.limit + std::max(excess, 0.0),
                             .error = budget.error(),
                             .stop_now = region.contains(problem.accounts[i])};
  });
  return solution;
}

}  // namespace dbunderpin::quadrature
