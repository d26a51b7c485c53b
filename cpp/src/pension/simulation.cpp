#include "pension/simulation.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "montecarlo/factors/stepping.hpp"
#include "montecarlo/one_factor/schedule_model.hpp"

namespace dbunderpin::pension {
namespace {

Basis with_dates(Basis basis) {
  if (basis.plan.timing == Timing::continuous) basis.plan.timing = Timing::monthly;
  return basis;
}

}  // namespace

Simulation::Simulation(const Basis& basis, const Career& career, std::size_t paths)
    : model_(with_dates(basis), career), paths_(paths) {
  const std::size_t dates = model_.rows().size();
  const std::uint64_t most = lsm::max_path_bytes / (3 * sizeof(double) * dates);
  if (paths < 1 || paths > most) {
    throw std::invalid_argument("paths = " + std::to_string(paths) + " is out of range. Over " +
                                std::to_string(dates) + " dates, use from 1 to " +
                                std::to_string(most) + ", and further seeds if you need more.");
  }
}

std::vector<double> Simulation::times() const {
  std::vector<double> times;
  for (const WorkingRow& row : model_.rows()) times.push_back(row.time);
  return times;
}

void Simulation::run(double balance, double salary, std::uint64_t seed, const PathArrays& out,
                     const Execution& execution) const {
  const std::vector<WorkingRow>& rows = model_.rows();
  if (const auto& schedule = model_.factor_schedule()) {
    const auto write = [&](std::size_t date, std::size_t first_path, std::size_t count,
                           const factors::Paths& paths) {
      const std::size_t start = date * paths_ + first_path;
      const WorkingRow& row = rows[date];
      factors::path_kernels().report(paths,
                                     {.count = count,
                                      .account = {salary / row.discount, out.balance + start},
                                      .index = {salary * row.salary, out.salary + start},
                                      .discount = {row.discount, out.discount + start}});
    };
    return factors::record(*schedule, balance, paths_, seed, write, execution);
  }
  const Problem<Schedule> problem{model_.schedule(), {balance}};
  const auto write = [&](std::size_t date, std::size_t first_path, std::size_t count,
                         const double* accounts) {
    const std::size_t start = date * paths_ + first_path;
    const double growth = salary / rows[date].discount;
    for (std::size_t i = 0; i < count; ++i) out.balance[start + i] = growth * accounts[i];
    std::fill_n(out.salary + start, count, salary * rows[date].salary);
    std::fill_n(out.discount + start, count, rows[date].discount);
  };
  lsm::record(lsm::one_factor::ScheduleModel(problem, execution), paths_, seed, write, execution);
}

}  // namespace dbunderpin::pension
