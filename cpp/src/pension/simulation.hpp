// One member's simulated account, salary and discount factor.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "dbunderpin/execution.hpp"
#include "pension/model.hpp"

namespace dbunderpin::pension {

/// Each points to one row for each path, of one number for each time.
struct PathArrays {
  double* balance;
  double* salary;
  double* discount;
};

class Simulation {
 public:
  /// Continuous timing is stepped as monthly. Throws std::invalid_argument if the arrays would take
  /// more than lsm::max_path_bytes.
  Simulation(const Basis& basis, const Career& career, std::size_t paths);

  std::vector<double> times() const;

  /// The paths on which LSM values this member with this seed, for one who never leaves or
  /// switches. Amounts are not discounted, and a balance is taken before its date's deposit.
  void run(double balance, std::uint64_t seed, const PathArrays& out,
           const Execution& execution) const;

 private:
  Model model_;
  std::size_t paths_;
};

}  // namespace dbunderpin::pension
