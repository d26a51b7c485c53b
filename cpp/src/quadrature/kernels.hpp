// The quadrature's inner loops, built for each instruction set.
#pragma once

#include <cstddef>

#include "cpu/targets.hpp"
#include "quadrature/piece.hpp"

namespace dbunderpin::quadrature {

/// A Gauss rule laid over [middle - half_width, middle + half_width] in standard deviations z,
/// where the account is mean * exp(deviation * z - deviation^2 / 2).
struct Stretch {
  const double* nodes;
  const double* weights;
  std::size_t points;
  double middle;
  double half_width;
  double mean;
  double deviation;
};

/// Point masses at rising positions. The arrays have room for a vector beyond `count`.
struct Masses {
  double* positions;
  double* amounts;
  std::size_t count;
};

struct Kernels {
  /// Appends the piece's values at the stretch's nodes, times their weights.
  void (*sample)(const Piece& piece, const double* series, const Stretch& stretch, Masses& masses);
  /// For each of the rising `centres`, sums the masses within `reach` under a normal density.
  void (*blur)(const Masses& masses, double reach, const double* centres, std::size_t count,
               double* sums);
  /// Values at a Chebyshev rule's nodes to coefficients.
  void (*transform)(const double* matrix, const double* values, std::size_t terms, double* series);
  /// The piece's values at `count` accounts, in place. There is room for a vector beyond them.
  void (*evaluate)(const Piece& piece, const double* series, double* accounts, std::size_t count);
};

Kernels kernels_for(cpu::Portable);
Kernels kernels_for(cpu::Avx2);
Kernels kernels_for(cpu::Avx512);

}  // namespace dbunderpin::quadrature
