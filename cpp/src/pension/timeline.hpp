// The assumptions as one member meets them: functions of time from today.
#pragma once

#include <cmath>

#include "dbunderpin/pension.hpp"
#include "pension/step_function.hpp"

namespace dbunderpin::pension {

/// Times closer than this are equal.
inline constexpr double same_time = 1e-9;

struct Timeline {
  Timeline(const Basis& basis, const Career& career);

  Plan plan;
  double horizon;
  double service;
  double fund_fee;
  std::optional<double> abo_rate;

  StepFunction forward_rate;
  /// Under the pricing measure from today on, and as stated before today.
  StepFunction salary_growth;
  StepFunction fund_volatility;
  StepFunction exit_force;

  double horizon_discount;
  /// The price at retirement of a pension of 1 a year, at market rates and for the buy-in.
  double annuity_factor = 0;
  double buy_in_annuity_factor = 0;

  double discount(double time) const { return std::exp(-forward_rate.integral(time)); }
  double salary(double time) const { return std::exp(salary_growth.integral(time)); }
  double staying(double time) const { return std::exp(-exit_force.integral(time)); }
  bool vested(double time) const { return service + time >= plan.vesting_years - same_time; }

  /// The pension earned by `time`, per unit of pensionable salary.
  double accrued(double time) const {
    return plan.accrual_rate * std::min(service + time, plan.max_service);
  }

  /// The years of salary that are averaged at `time`.
  double average_years(double time) const { return std::min(plan.average_years, service + time); }

  /// The terms that hold at an instant, whatever the timing.
  WorkingRow row_at(double time, double pensionable_salary) const;
};

}  // namespace dbunderpin::pension
