// The mean of a piecewise function of a lognormal account.
//
// It is a Gaussian convolution in the logarithm. The integral is split at every edge between
// pieces, so each part is smooth and Gauss-Legendre converges spectrally.
#pragma once

#include <span>
#include <vector>

#include "cpu/elementary.hpp"
#include "quadrature/kernels.hpp"
#include "quadrature/piecewise.hpp"

namespace dbunderpin::quadrature {

/// A lognormal factor of mean 1, cut off `reach` standard deviations from its median. The Gauss
/// rules are chosen to lose no more than the cut does.
struct Shock {
  Shock(double standard_deviation, double deviations_kept);

  double deviation;
  double reach;
  double least_factor;
  double greatest_factor;
};

class Expectation {
 public:
  Expectation();

  /// E[f(mean * shock)] for up to `max_terms` rising means. Outside its domain f counts as 0.
  void operator()(const Piecewise& f, const Shock& shock, std::span<const double> means,
                  double* values);

 private:
  void sample(const Piecewise& f, const Shock& shock, Interval means, double last_centre);
  void sample(const Piecewise& f, const Piece& piece, const Shock& shock, double mean,
              Interval deviations, double share_of_series);

  Kernels kernels_;
  cpu::Elementary elementary_;
  std::vector<double> positions_;
  std::vector<double> amounts_;
  Masses masses_{};
};

}  // namespace dbunderpin::quadrature
