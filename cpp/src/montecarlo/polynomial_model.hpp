// The plain method's two steps, for a model that lists its polynomials.
#pragma once

#include "montecarlo/model.hpp"

namespace dbunderpin::lsm {

class PolynomialModel : public Model {
 public:
  /// A row for each function. All are 0 on paths that are out of the money.
  virtual void polynomial(std::size_t date, const double* state, double* rows) const = 0;

  void observe(const PlainBlock& paths, NormalEquations& equations) const final;
  void settle(const PlainBlock& paths, std::span<const double> coefficients) const final;
};

}  // namespace dbunderpin::lsm
