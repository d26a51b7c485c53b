#include "pension/discrete_timing.hpp"

#include <cmath>
#include <span>

namespace dbunderpin::pension {
namespace {

double pensionable_salary(const Timeline& timeline, double time,
                          std::span<const WorkingRow> earlier) {
  const double period = period_of(timeline.plan.timing);
  const double count = averaged_periods(timeline, time);
  double total = 0;
  for (std::size_t lag = 1; static_cast<double>(lag - 1) < count; ++lag) {
    // Today's row is passed over, because it is off the regular grid after a short first period.
    const double salary = lag < earlier.size()
                              ? earlier[earlier.size() - lag].salary
                              : timeline.salary(time - static_cast<double>(lag) * period);
    total += std::min(1.0, count - static_cast<double>(lag - 1)) * salary;
  }
  return total / count;
}

}  // namespace

std::vector<double> dates_of(const Timeline& timeline) {
  const double period = period_of(timeline.plan.timing);
  std::vector<double> dates{0};
  for (double left = std::ceil((timeline.horizon - same_time) / period); left-- > 0;) {
    dates.push_back(timeline.horizon - left * period);
  }
  return dates;
}

double averaged_periods(const Timeline& timeline, double time) {
  return std::max(1.0, timeline.average_years(time) / period_of(timeline.plan.timing));
}

std::vector<WorkingRow> discrete_rows(const Timeline& timeline) {
  const Plan& plan = timeline.plan;
  const std::vector<double> dates = dates_of(timeline);
  const StepFunction variance_rate =
      mapped(timeline.fund_volatility, [](double volatility) { return volatility * volatility; });

  std::vector<WorkingRow> rows;
  rows.reserve(dates.size());
  for (std::size_t j = 0; j < dates.size(); ++j) {
    WorkingRow row = timeline.row_at(dates[j], pensionable_salary(timeline, dates[j], rows));
    const bool retiring = j + 1 == dates.size();
    if (j > 0) {
      // Nobody counts as leaving in the last period.
      row.staying = retiring ? rows.back().staying : std::min(row.staying, rows.back().staying);
      row.leaving = rows.back().staying - row.staying;
      row.leaver_benefit = row.benefit * row.discount;
    }
    if (!retiring) {
      const double length = dates[j + 1] - dates[j];
      row.pay = row.salary * length;
      row.expected_pay = row.pay * row.discount * row.staying;
      row.deposit =
          (plan.sponsor_contribution_rate + plan.member_contribution_rate) * row.pay * row.discount;
      row.growth = std::exp(-timeline.fund_fee * length);
      row.variance = variance_rate.integral(dates[j], dates[j + 1]);
    }
    rows.push_back(row);
  }
  return rows;
}

}  // namespace dbunderpin::pension
