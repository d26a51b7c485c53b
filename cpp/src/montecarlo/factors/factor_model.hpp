// A FactorSchedule as a Model.
#pragma once

#include <span>
#include <vector>

#include "montecarlo/factors/stages.hpp"
#include "montecarlo/factors/stepping.hpp"
#include "montecarlo/polynomial_model.hpp"

namespace dbunderpin::factors {

/// Where the index and the rate stand at some date, after keeping to Y = 1 and z = 0 until then.
struct Position {
  double index = 1;
  double rate = 0;
};

/// Its scratch is a row each for x, z and d, then a ring of the index's latest values.
class FactorModel final : public lsm::PolynomialModel {
 public:
  /// The fitting paths start evenly from `fitting_accounts`. It refers to all three ranges.
  FactorModel(const Stages& stages, std::span<const double> accounts,
              std::span<const double> fitting_accounts, std::size_t fitting_paths);

  lsm::Shape shape() const override;
  void open(std::size_t opening, double* state, double* scratch) const override;
  void advance(std::size_t date, const double* state, double* next, double* scratch,
               lsm::Normals& normals) const override;
  void pay(std::size_t date, const double* state, double* claim, double* stop) const override;

  std::size_t polynomial_size(std::size_t date) const override;
  void polynomial(std::size_t date, const double* state, double* rows) const override;

  std::size_t fitting_paths(std::size_t) const override { return fitting_paths_; }
  void open_for_fitting(std::size_t block, double* state, double* scratch) const override;
  std::unique_ptr<lsm::Fit> fit(std::size_t date, const lsm::Sample& sample,
                                const lsm::Fit* later) const override;

  /// Puts a row of accounts at a position, and writes their state.
  void place(std::size_t date, Position position, const double* accounts, double* state,
             double* scratch) const;

 private:
  Paths paths_at(std::size_t date, double* scratch) const;
  void write_state(std::size_t date, double* scratch, double* state) const;

  const Stages& stages_;
  std::span<const double> accounts_;
  std::span<const double> fitting_accounts_;
  std::size_t fitting_paths_;
  std::size_t ring_size_ = 1;
  PathKernels kernels_ = path_kernels();
};

}  // namespace dbunderpin::factors
