// What a model gives the engine: its paths, its payoffs and the functions to regress on.
//
// The engine solves V_j = claim_j + max(stop_j, E[V_{j+1}]), with every amount already discounted.
// Each call covers one block of paths, as rows (see kernels.hpp), and may come from any thread.
#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <span>

#include "montecarlo/random.hpp"
#include "montecarlo/regression.hpp"

namespace dbunderpin::lsm {

/// A fitted stand-in for V_j whose conditional mean is known exactly. `value - mean` is then a
/// martingale's increment however poor the fit, and the bounds rest on nothing else.
class Fit {
 public:
  virtual ~Fit() = default;

  /// The stand-in, from the states at date j - 1 and at date j.
  virtual void value(const double* before, const double* state, double* out) const = 0;
  /// Its mean given the state at date j - 1, which is the fitted value of holding there.
  virtual void mean(const double* before, double* out) const = 0;
  /// How far the stand-in could be from its target on paths too rare to be drawn.
  virtual double worst_miss() const = 0;
};

/// One block of the fitting paths at date j.
struct Observations {
  const double* before;
  const double* state;
  /// The later fit's mean. It is `never` at the last date.
  const double* holding;
  /// An unbiased draw of V_j under the later fits' rule: the path's cash less their martingale.
  const double* outcome;
};

/// The fitting paths at one date.
class Sample {
 public:
  /// Writes a row for each function, then a row of targets.
  using Regressors = std::function<void(const Observations& block, double* rows)>;

  virtual std::size_t blocks() const = 0;
  virtual Observations operator[](std::size_t block) const = 0;
  /// Sums every block's equations, on all the threads.
  virtual NormalEquations equations(std::size_t functions, const Regressors& write) const = 0;

 protected:
  ~Sample() = default;
};

/// One block of the plain method's paths, at one date.
struct PlainBlock {
  std::size_t date;
  const double* state;
  /// What each path is paid after this date.
  double* cash;
  /// The paths after this many only fill out the block.
  std::size_t counted;
  /// A row to work in for each function, and one more.
  double* spare;
};

struct Shape {
  /// Today's included.
  std::size_t dates = 0;
  /// The opening states to be valued.
  std::size_t openings = 0;
  /// The rows that payoffs and regressions read, which are kept for each date.
  std::size_t state_rows = 0;
  /// Further rows that only `advance` needs, and updates in place.
  std::size_t scratch_rows = 0;
  /// The size of the largest amounts, which sets the allowance for rounding.
  double scale = 0;
};

class Model {
 public:
  virtual ~Model() = default;

  virtual Shape shape() const = 0;

  /// Starts every path from one opening state.
  virtual void open(std::size_t opening, double* state, double* scratch) const = 0;
  /// Moves from `date` to the next. `state` and `next` do not overlap.
  virtual void advance(std::size_t date, const double* state, double* next, double* scratch,
                       Normals& normals) const = 0;

  /// `stop` is `never` where stopping is not allowed, or is known to be no better than holding.
  /// The other paths are in the money. At the last date all are.
  virtual void pay(std::size_t date, const double* state, double* claim, double* stop) const = 0;

  // The plain method. PolynomialModel makes its two steps from a list of functions.

  /// For dates after today and before the last. 0 if no path can be in the money.
  virtual std::size_t polynomial_size(std::size_t date) const = 0;
  /// Adds the paths in the money to the regression of stop - cash on the polynomial.
  virtual void observe(const PlainBlock& paths, NormalEquations& equations) const = 0;
  /// Where a path is in the money and the polynomial is not negative, the stop takes the place of
  /// the cash. Then adds the claim. No coefficients make a polynomial of 0.
  virtual void settle(const PlainBlock& paths, std::span<const double> coefficients) const = 0;

  // The method with bounds.

  virtual std::size_t fitting_paths(std::size_t valuation_paths) const = 0;
  /// Starts a block of fitting paths, spread so that one fit serves every opening state.
  virtual void open_for_fitting(std::size_t block, double* state, double* scratch) const = 0;
  /// Called on one thread, from the last date back to date 1. `later` is null at the last date.
  virtual std::unique_ptr<Fit> fit(std::size_t date, const Sample& sample,
                                   const Fit* later) const = 0;
};

}  // namespace dbunderpin::lsm
