// Chooses the functions that one date's value is regressed on.
//
// The value bends where a payoff does, along the account, and on the boundary between stopping and
// holding. So beside a cubic in the other coordinates there are puts struck at each payoff's strike
// and at the account's quantiles, and ramps that rise from the boundary's tangents.
#pragma once

#include <vector>

#include "montecarlo/factors/basis_kernels.hpp"
#include "montecarlo/factors/stages.hpp"
#include "montecarlo/model.hpp"

namespace dbunderpin::factors {

/// One function for each factor that the term's shape is multiplied by.
struct Family {
  Term term;
  std::vector<Linear> factors;
  /// The size of the shape where it is not 0.
  double size = 1;
};

std::vector<Family> choose_basis(const Stage& stage, const lsm::Sample& sample, std::size_t knots);

/// The family's functions, each times its coefficient, as one term.
Term term_of(const Family& family, const double* coefficients, const Covariance& covariance);

BasisKernels basis_kernels();

}  // namespace dbunderpin::factors
