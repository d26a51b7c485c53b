#include <algorithm>
#include <stdexcept>

#include "dbunderpin/lsm.hpp"
#include "montecarlo/one_factor/schedule_model.hpp"

namespace dbunderpin::lsm {
namespace {

void validate(const Problem<Schedule>& problem) {
  validate(problem.schedule);
  if (!std::ranges::all_of(problem.accounts, [](double x) { return x >= 0 && x <= 1e100; })) {
    throw std::invalid_argument("an opening account must be a number from 0 to 1e100");
  }
}

}  // namespace

Solution solve(const Problem<Schedule>& problem, const Settings& settings,
               const Execution& execution) {
  validate(problem);
  const one_factor::ScheduleModel model(problem, execution);
  const Result result = run(model, settings, execution);
  return {.estimates = result.estimates,
          .boundary = problem.wants_boundary ? model.boundary(result.rule) : Boundary{},
          .effort = {.steps = model.shape().dates - 1, .paths = settings.paths}};
}

}  // namespace dbunderpin::lsm
