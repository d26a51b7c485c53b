// Where a problem's grids put their nodes and times.
#pragma once

#include <cstddef>
#include <span>

#include "pde/clock.hpp"
#include "pde/mesh.hpp"
#include "pde/outline.hpp"
#include "pde/scales.hpp"

namespace dbunderpin::pde {

struct Layout {
  /// The level at node 0. Measuring from it keeps the narrowest cells clear of rounding.
  double origin = 0;
  Mesh mesh;
  Clock clock;
};

/// The opening level of an account, kept within the range that the arithmetic can hold.
double opening_level(const Outline& outline, double account);

/// How many of these rising levels, from the first, one layout serves well.
std::size_t count_neighbours(const Outline& outline, std::span<const double> levels);

/// For the values at these opening levels, the nearest of which is `edge_distance` from an edge
/// today.
Layout layout_for_values(const Outline& outline, Range levels, double edge_distance);

/// For the boundary at every time.
Layout layout_for_boundary(const Outline& outline);

}  // namespace dbunderpin::pde
