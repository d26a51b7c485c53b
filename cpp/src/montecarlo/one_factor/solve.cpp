#include "dbunderpin/lsm.hpp"
#include "montecarlo/one_factor/schedule_model.hpp"

namespace dbunderpin::lsm {

Solution solve(const Problem<Schedule>& problem, const Settings& settings,
               const Execution& execution) {
  const one_factor::ScheduleModel model(problem, execution);
  const Result result = run(model, settings, execution);
  return {.estimates = result.estimates,
          .boundary = problem.wants_boundary ? model.boundary(result.rule) : Boundary{},
          .effort = {.steps = model.shape().dates - 1, .paths = settings.paths}};
}

}  // namespace dbunderpin::lsm
