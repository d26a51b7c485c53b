// What each date's fit must cover, and how closely.
#pragma once

#include <vector>

#include "dbunderpin/schedule.hpp"
#include "dbunderpin/solution.hpp"
#include "quadrature/holding.hpp"

namespace dbunderpin::quadrature {

/// Neither a mean nor a maximum magnifies an error, so the error today is at most the sum of those
/// made at each date. This shares the tolerance among the dates, and keeps that sum.
class Budget {
 public:
  Budget(const Problem<Schedule>& problem, double tolerance);

  /// The accounts that matter at a date.
  Interval domain(std::size_t date) const { return stages_[date].domain; }
  /// For the value of holding at a date. What later dates left unspent is passed on.
  Goal goal(std::size_t date) const;
  /// The schedule's amounts are taken as equal within this distance.
  double rounding() const { return rounding_; }

  void spend(double error) { spent_ += error; }
  double error() const { return spent_; }

 private:
  struct Stage {
    Interval domain;
    /// Bounds the next date's excess.
    double size = 0;
    double needed_above = 0;
    /// The periods with variance, up to the one that starts here.
    double random_periods = 0;
    /// The tolerance that the boundary needs, here and at earlier dates.
    double boundary_tolerance = 0;
  };

  void find_domains(const Problem<Schedule>& problem);
  void find_sizes(const Schedule& schedule);
  void find_boundary_tolerances(const Schedule& schedule);

  std::vector<Stage> stages_;
  double tolerance_;
  double rounding_ = 0;
  double spent_ = 0;
};

}  // namespace dbunderpin::quadrature
