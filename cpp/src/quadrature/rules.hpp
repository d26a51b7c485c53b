// Nodes and weights on [-1, 1], worked out once.
#pragma once

#include <cstddef>
#include <vector>

namespace dbunderpin::quadrature {

inline constexpr std::size_t max_gauss_points = 48;
inline constexpr std::size_t max_terms = 32;

/// The nodes rise. Both arrays are padded with zeros to a whole number of the widest vectors.
struct GaussRule {
  std::size_t points = 0;
  std::vector<double> nodes;
  std::vector<double> weights;
};

/// The smallest Gauss-Legendre rule kept that has at least `points`, or else the largest.
const GaussRule& gauss_rule(double points);

/// Interpolation at the extrema of a Chebyshev polynomial, which include both ends.
struct ChebyshevRule {
  std::size_t terms = 0;
  std::vector<double> nodes;
  /// Row i holds what the value at node i adds to each coefficient.
  std::vector<double> transform;
};

/// `terms` is a multiple of 8, up to `max_terms`.
const ChebyshevRule& chebyshev_rule(std::size_t terms);

}  // namespace dbunderpin::quadrature
