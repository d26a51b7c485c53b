#include <string>

#include "../../cpp/tests/factor_schedules.hpp"
#include "dbunderpin/factor_lsm.hpp"
#include "montecarlo/factors/stepping.hpp"
#include "runner.hpp"

namespace {

using namespace dbunderpin;

constexpr std::size_t paths = 100'000;
constexpr double path_steps = 30.0 * paths;

bool add(const std::string& name, const Factors& factors) {
  const Problem<FactorSchedule> problem{samples::with_factors(factors), {0}};
  const auto step = [=](const Execution& execution) {
    factors::record(problem.schedule, 0, paths, 0, [](auto...) {}, execution);
    return path_steps;
  };
  const auto value = [=](const Execution& execution) {
    lsm::solve(problem, {.paths = paths}, execution);
    return path_steps;
  };
  return bench::add({"factor paths, " + name, "path-step", step}) &&
         bench::add({"factor lsm with bounds, " + name, "path-step", value});
}

[[maybe_unused]] const bool added = add("random salary", {.index_volatility = 0.04}) &&
                                    add("random salary and rates", samples::every_factor);

}  // namespace
