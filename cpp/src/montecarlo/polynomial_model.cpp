#include "montecarlo/polynomial_model.hpp"

#include <algorithm>

#include "montecarlo/rows.hpp"

namespace dbunderpin::lsm {

void PolynomialModel::observe(const PlainBlock& paths, NormalEquations& equations) const {
  const std::size_t functions = polynomial_size(paths.date);
  Row claim, stop;
  pay(paths.date, paths.state, claim, stop);
  polynomial(paths.date, paths.state, paths.spare);
  double* targets = paths.spare + functions * block_size;
  regression_kernels().realised_gain(stop, paths.cash, targets);
  for (double* row = paths.spare; row <= targets; row += block_size) {
    std::fill(row + paths.counted, row + block_size, 0.0);
  }
  equations.add(paths.spare);
}

void PolynomialModel::settle(const PlainBlock& paths, std::span<const double> coefficients) const {
  Row claim, stop, gain;
  pay(paths.date, paths.state, claim, stop);
  if (!coefficients.empty()) polynomial(paths.date, paths.state, paths.spare);
  regression_kernels().combine(paths.spare, coefficients.data(), coefficients.size(), gain);
  regression_kernels().settle(stop, claim, gain, paths.cash);
}

}  // namespace dbunderpin::lsm
