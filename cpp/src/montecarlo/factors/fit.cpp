#include "montecarlo/factors/fit.hpp"

#include <algorithm>
#include <utility>

#include "montecarlo/factors/basis.hpp"
#include "montecarlo/rows.hpp"

namespace dbunderpin::factors {
namespace {

class ExpansionFit final : public lsm::Fit {
 public:
  ExpansionFit(std::vector<Term> terms, double swap_weight, double worst_miss)
      : terms_(std::move(terms)), swap_weight_(swap_weight), worst_miss_(worst_miss) {}

  void value(const double*, const double* state, double* out) const override {
    kernels_.value(expansion(), state, out);
  }
  void mean(const double* before, double* out) const override {
    kernels_.mean(expansion(), before, out);
  }
  double worst_miss() const override { return worst_miss_; }

 private:
  Expansion expansion() const { return {terms_.data(), terms_.size(), swap_weight_}; }

  BasisKernels kernels_ = basis_kernels();
  std::vector<Term> terms_;
  double swap_weight_;
  double worst_miss_;
};

/// A faint observation of 0 for each function alone. Without it, a function that few paths reach
/// would fit their noise with a coefficient that harms the paths to come.
void add_prior(const std::vector<Family>& basis, std::size_t functions,
               lsm::NormalEquations& equations) {
  constexpr double faintness = 0.01;
  lsm::Rows rows(functions + 1);
  std::fill(rows[0], rows[functions + 1], 0.0);
  std::size_t function = 0;
  for (const Family& family : basis) {
    for (std::size_t k = 0; k < family.factors.size(); ++k, ++function) {
      if (family.term.shape != Shape::product) rows[function][function] = faintness * family.size;
    }
  }
  equations.add(rows[0]);
}

}  // namespace

std::unique_ptr<lsm::Fit> fit_stage(const Stage& stage, const lsm::Sample& sample,
                                    std::size_t knots, double worst_miss) {
  const std::vector<Family> basis = choose_basis(stage, sample, knots);
  const BasisKernels kernels = basis_kernels();
  // The last function is the swap.
  std::size_t functions = 1;
  for (const Family& family : basis) functions += family.factors.size();

  lsm::NormalEquations equations =
      sample.equations(functions, [&](const lsm::Observations& paths, double* rows) {
        for (const auto& [term, factors, size] : basis) {
          kernels.rows(term, factors.data(), factors.size(), paths.state, rows);
          rows += factors.size() * block_size;
        }
        rows = std::copy_n(paths.state + swap_row * block_size, block_size, rows);
        std::copy_n(paths.outcome, block_size, rows);
      });
  add_prior(basis, functions, equations);
  const std::vector<double> coefficients = equations.solve(1e-9);

  std::vector<Term> terms;
  const double* next = coefficients.data();
  for (const Family& family : basis) {
    terms.push_back(term_of(family, next, stage.covariance));
    next += family.factors.size();
  }
  return std::make_unique<ExpansionFit>(std::move(terms), coefficients.back(), worst_miss);
}

}  // namespace dbunderpin::factors
