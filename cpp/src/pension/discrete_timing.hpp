// Annual and monthly timing: salary is paid, and choices are made, at the start of each period.
#pragma once

#include <vector>

#include "pension/timeline.hpp"

namespace dbunderpin::pension {

inline double period_of(Timing timing) { return timing == Timing::monthly ? 1.0 / 12 : 1; }

/// Today, then dates counted back from retirement, so that only the first period can be short.
std::vector<double> dates_of(const Timeline& timeline);

/// How many periods' salaries are averaged at `time`. The oldest has the fraction's weight.
double averaged_periods(const Timeline& timeline, double time);

std::vector<WorkingRow> discrete_rows(const Timeline& timeline);

}  // namespace dbunderpin::pension
