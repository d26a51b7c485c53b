#include "pension/membership_balances.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "pension/discrete_timing.hpp"
#include "pension/timeline.hpp"

namespace dbunderpin::pension {

double estimated_balance(const Basis& basis, const Career& career, double past_return) {
  validate(basis);
  validate(career);
  if (!(std::abs(past_return) < 1)) throw std::invalid_argument("past_return is out of range");
  const Plan& plan = basis.plan;
  const Timeline timeline(basis, {career.years_to_retirement, career.age, career.service});
  const double force = std::log1p(past_return);
  const StepFunction net_growth =
      mapped(timeline.salary_growth, [&](double growth) { return growth - force; });

  double accumulated = 0;
  if (plan.timing == Timing::continuous) {
    accumulated = net_growth.exponential_integral(-career.service, 0);
  } else {
    const double period = period_of(plan.timing);
    for (double later = 0; later * period < career.service; ++later) {
      const double start = -std::min((later + 1) * period, career.service);
      accumulated += (-later * period - start) * std::exp(net_growth.integral(start));
    }
  }
  return (plan.sponsor_contribution_rate + plan.member_contribution_rate) * accumulated;
}

}  // namespace dbunderpin::pension
