#include "montecarlo/one_factor/schedule_model.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "montecarlo/one_factor/hinge_fit.hpp"
#include "montecarlo/one_factor/levels.hpp"
#include "montecarlo/rows.hpp"

namespace dbunderpin::lsm::one_factor {

ScheduleModel::ScheduleModel(const Problem<Schedule>& problem, const Execution& execution,
                             std::size_t degree)
    : problem_(problem),
      powers_(degree + 1),
      stages_(stages_of(problem.schedule, execution)),
      shape_{.dates = stages_.size(),
             .openings = problem.accounts.size(),
             .state_rows = 1,
             .scale = scale_of(problem.schedule)},
      sorted_accounts_(problem.accounts) {
  std::ranges::sort(sorted_accounts_);
}

void ScheduleModel::open(std::size_t opening, double* state, double*) const {
  std::fill_n(state, block_size, problem_.accounts[opening]);
}

void ScheduleModel::advance(std::size_t date, const double* state, double* next, double*,
                            Normals& normals) const {
  Row shocks;
  normals.draw(0, shocks);
  kernels_.advance(stages_[date].period, state, shocks, next);
}

void ScheduleModel::pay(std::size_t date, const double* state, double* claim, double* stop) const {
  kernels_.pay(stages_[date].payoffs, state, claim, stop);
}

std::size_t ScheduleModel::polynomial_size(std::size_t date) const {
  const Payoffs& money = stages_[date].payoffs;
  return (money.below > 0 ? powers_ : 0) + (std::isfinite(money.above) ? powers_ : 0);
}

void ScheduleModel::polynomial(std::size_t date, const double* state, double* rows) const {
  const Stage& stage = stages_[date];
  if (stage.payoffs.below > 0) {
    kernels_.powers_below(stage.payoffs.below, powers_, state, rows);
    rows += powers_ * block_size;
  }
  if (std::isfinite(stage.payoffs.above)) {
    // Powers of the account itself would let a few huge accounts steer the fit.
    const double pivot = stage.largest_strike > 0 ? stage.largest_strike : 1;
    kernels_.powers_above(stage.payoffs.above, pivot, powers_, state, rows);
  }
}

std::size_t ScheduleModel::fitting_paths(std::size_t valuation_paths) const {
  // The targets carry no noise, so the paths need only show where accuracy matters.
  return std::clamp<std::size_t>(valuation_paths / 16, 1024, 8192);
}

void ScheduleModel::open_for_fitting(std::size_t block, double* state, double*) const {
  // Golden-ratio steps spread every run of paths evenly over the accounts.
  const auto count = static_cast<double>(sorted_accounts_.size());
  for (std::size_t i = 0; i < block_size; ++i) {
    const double turns = std::numbers::phi * static_cast<double>(block * block_size + i);
    state[i] = sorted_accounts_[static_cast<std::size_t>(count * (turns - std::floor(turns)))];
  }
}

std::unique_ptr<Fit> ScheduleModel::fit(std::size_t date, const Sample& sample,
                                        const Fit* later) const {
  return fit_hinges(stages_[date - 1].period, stages_[date], sample, later);
}

Boundary ScheduleModel::boundary(const Rule& rule) const {
  Boundary boundary;
  for (std::size_t j = 0; j + 1 < stages_.size(); ++j) {
    const Levels levels = levels_of(
        stages_[j], [&](const double* accounts, double* gain) { rule(j, accounts, gain); });
    boundary.times.push_back(problem_.schedule.dates[j].time);
    boundary.stop_above.push_back(levels.above);
    boundary.stop_below.push_back(levels.below);
  }
  return boundary;
}

}  // namespace dbunderpin::lsm::one_factor
