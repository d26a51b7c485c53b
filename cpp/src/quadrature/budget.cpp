#include "quadrature/budget.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace dbunderpin::quadrature {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// By Markov's inequality no valid account has a chance that matters of passing this.
constexpr double greatest_account = 1e150;

/// Bounds the work, on a schedule with thousands of kinks that too little variance leaves sharp.
constexpr std::size_t most_pieces_in_all = 2'000'000;
constexpr std::size_t most_pieces_at_least = 200;

/// Gives a single account some width, and covers rounding from one date to the next.
Interval padded(Interval accounts) {
  constexpr double margin = 1e-12;
  return {std::min(accounts.from * (1 - margin), greatest_account / 2),
          std::min(accounts.to * (1 + margin) + 1e-100, greatest_account)};
}

}  // namespace

Budget::Budget(const Problem<Schedule>& problem, double tolerance)
    : stages_(problem.schedule.dates.size()), tolerance_(tolerance) {
  find_domains(problem);
  find_sizes(problem.schedule);
  if (problem.wants_boundary) find_boundary_tolerances(problem.schedule);
}

void Budget::find_domains(const Problem<Schedule>& problem) {
  const auto& dates = problem.schedule.dates;
  const bool has_boundary =
      problem.wants_boundary &&
      std::any_of(dates.begin(), dates.end() - 1, [](const Date& date) { return date.can_stop; });
  Interval accounts{0, greatest_account};
  if (!has_boundary && !problem.accounts.empty()) {
    const auto [least, greatest] = std::ranges::minmax(problem.accounts);
    accounts = {least, greatest};
  }
  double random_periods = 0;
  for (std::size_t j = 0; j < dates.size(); ++j) {
    const Date& date = dates[j];
    accounts = padded(accounts);
    random_periods += date.variance > 0;
    stages_[j] = {.domain = accounts,
                  .random_periods = random_periods,
                  .boundary_tolerance = std::numeric_limits<double>::infinity()};
    if (has_boundary) continue;
    const Shock shock(std::sqrt(date.variance), greatest_reach);
    accounts = {(accounts.from + date.deposit) * date.growth * shock.least_factor,
                (accounts.to + date.deposit) * date.growth * std::max(shock.greatest_factor, 1.0)};
  }
}

void Budget::find_sizes(const Schedule& schedule) {
  const auto& dates = schedule.dates;
  double size = 0;
  double limit = dates.back().stop_cost;
  double greatest_amount = 0;
  for (std::size_t j = dates.size(); j-- > 0;) {
    const Date& date = dates[j];
    stages_[j].size = size;
    spent_ += 2 * epsilon * size;
    if (date.can_stop || j + 1 == dates.size()) {
      stages_[j].needed_above = std::max(date.stop_cost - limit, 0.0);
      size = std::max(size - stages_[j].needed_above,
                      date.shortfall(0) - std::max(limit - date.stop_cost, 0.0));
      size = std::max(size, 0.0);
      limit = std::max(limit, date.stop_cost);
      greatest_amount = std::max(greatest_amount, std::abs(date.stop_cost) + date.shortfall(0));
    }
    size += date.claim(0);
  }
  spent_ += 4 * epsilon * (greatest_amount + size);
  rounding_ = 32 * epsilon * greatest_amount;
}

void Budget::find_boundary_tolerances(const Schedule& schedule) {
  const auto& dates = schedule.dates;
  const double periods = std::max(stages_.back().random_periods, 1.0);
  double heaviest = 0;
  for (const Date& date : dates) heaviest = std::max(heaviest, date.shortfall.weight);

  // A level is where the excess falls to the gain from stopping, so that gain must be resolved.
  // And a date of little weight matters little to the value, but its levels matter as much.
  constexpr double share_of_gain = 1e-4;
  double needed = std::numeric_limits<double>::infinity();
  for (std::size_t j = 0; j + 1 < dates.size(); ++j) {
    const Date& date = dates[j];
    if (date.can_stop && stages_[j].needed_above > rounding_) {
      needed = std::min(needed, share_of_gain * stages_[j].needed_above);
    }
    if (date.can_stop && date.shortfall.weight > 0) {
      needed = std::min(needed, 10 * tolerance_ * date.shortfall.weight / heaviest);
    }
    stages_[j].boundary_tolerance = needed / periods;
  }
}

Goal Budget::goal(std::size_t date) const {
  const Stage& stage = stages_[date];
  const double share = (tolerance_ - spent_) / std::max(stage.random_periods, 1.0);
  return {.domain = stage.domain,
          .tolerance = std::min(share, stage.boundary_tolerance),
          .size = stage.size,
          .needed_above = stage.needed_above,
          .most_pieces = std::max(most_pieces_in_all / stages_.size(), most_pieces_at_least)};
}

}  // namespace dbunderpin::quadrature
