// From a career with random salary or random rates to its FactorSchedule.
//
// Salary is the index, over its path in the career's rows. A pension of 1 a year is the bond. To
// switch is to enter the swap: the sponsor then owes the DB benefits, and is spared its own
// contributions and receives the member's. So the schedule's value is the cost above the DC plan.
#pragma once

#include <span>

#include "dbunderpin/factor_schedule.hpp"
#include "pension/timeline.hpp"

namespace dbunderpin::pension {

/// Whether annual or monthly timing has a random factor beside the fund.
bool has_factors(const Basis& basis);

/// For any design.
FactorSchedule factor_schedule_of(const Assumptions& assumptions, const Career& career,
                                  const Timeline& timeline, std::span<const WorkingRow> rows);

struct PlainCosts {
  double db = 0;
  double dc = 0;
};

PlainCosts plain_costs_of(const Plan& plan, std::span<const WorkingRow> rows,
                          const FactorSchedule& schedule);

}  // namespace dbunderpin::pension
