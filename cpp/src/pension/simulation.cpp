#include "pension/simulation.hpp"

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

void Simulation::run(double balance, std::uint64_t seed, const PathArrays& out,
                     const Execution& execution) const {
  const std::vector<WorkingRow>& rows = model_.rows();
  if (const auto& schedule = model_.factor_schedule()) {
    const auto write = [&](std::size_t date, std::size_t first_path, std::size_t count,
                           const factors::Paths& paths) {
      const WorkingRow row = rows[date];
      for (std::size_t i = 0; i < count; ++i) {
        const std::size_t cell = (first_path + i) * rows.size() + date;
        const double discount = row.discount * paths.discount[i];
        out.balance[cell] = paths.account[i] / discount;
        out.salary[cell] = row.salary * paths.index[i];
        out.discount[cell] = discount;
      }
    };
    return factors::record(*schedule, balance, paths_, seed, write, execution);
  }
  const Problem<Schedule> problem{model_.schedule(), {balance}};
  const auto write = [&](std::size_t date, std::size_t first_path, std::size_t count,
                         const double* accounts) {
    const WorkingRow& row = rows[date];
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t cell = (first_path + i) * rows.size() + date;
      out.balance[cell] = accounts[i] / row.discount;
      out.salary[cell] = row.salary;
      out.discount[cell] = row.discount;
    }
  };
  lsm::record(lsm::one_factor::ScheduleModel(problem, execution), paths_, seed, write, execution);
}

}  // namespace dbunderpin::pension
