// The penalty iteration at one end of one lane's system. For *.simd.cpp files only.
//
// Forsyth and Vetzal solve, penalise the rows that fall below the value of stopping, and repeat
// until that set is unchanged. Here the set is a run of rows at the end where elimination finished.
// The rows before it are reduced already, so each iterate costs one row and not a whole solve.
#pragma once

#include "pde/kernel.hpp"
#include "pde/tridiagonal.simd.hpp"

namespace dbunderpin::pde {
inline namespace DBUNDERPIN_TARGET {

/// Rows are counted in the order of `eliminate<Direction>`, so the penalised ones come last.
template <Index Direction>
struct PenaltyIteration {
  const System& system;
  const Reduced& reduced;
  Penalised& end;
  std::size_t lane;
  double kink;
  bool fits_edge;

  /// Starts from the rows that `end` penalises, and leaves the converged ones there.
  Edge run() const {
    const Index size = system.size;
    Index first = size - static_cast<Index>(end.count.of[lane]);
    while (first < size && holds(first)) ++first;
    while (first > 0 && !holds(first - 1)) --first;
    end.count.of[lane] = static_cast<double>(size - first);
    end.lift.of[lane] = 0;

    Edge edge{.stopped = static_cast<std::size_t>(size - first), .position = kink};
    if (first > 0 && first < size) fit(first - 1, edge);
    return edge;
  }

 private:
  double at(const Column& column, Index row) const {
    return column.at(Direction > 0 ? row : system.size - 1 - row, lane);
  }
  double width(Index row) const { return at(system.node, row + 1) - at(system.node, row); }

  /// The change that would bring the row to the value of stopping.
  double gap(Index row) const {
    return end.level.of[lane] + end.slope.of[lane] * at(system.node, row) - at(system.value, row);
  }

  /// By how much holding beats stopping, if the next row stops.
  double excess(Index row) const {
    return at(reduced.offset, row) + at(reduced.gain, row) * gap(row + 1) - gap(row);
  }

  /// Of the parabola by which u would leave the value of stopping, were the edge at this row.
  double curvature(Index row) const {
    const double x = at(system.node, row) + system.account.of[lane];
    const double spread = 2 * system.diffusion.of[lane] * x * x;
    const double loss = gap(row) - system.momentum.of[lane] * at(system.previous_change, row) -
                        at(system.claim, row);
    return fits_edge && loss > 0 && spread > 1e-100 ? loss / spread : 0;
  }

  /// What that parabola, continued to the next row, adds to this one.
  double support(Index row) const {
    return at(reduced.gain, row) * curvature(row) * width(row) * width(row);
  }

  bool holds(Index row) const {
    const double outward = at(system.node, system.size - 1) - at(system.node, 0);
    const bool across_kink = (at(system.node, row) > kink) != (outward > 0);
    return across_kink || excess(row) + support(row) > 0;
  }

  /// Places the edge between the last row that holds and the next, where one parabola fits both.
  /// With the edge at a share s of the way, the row's equation is
  /// height * s^2 = excess + support * (1 - s)^2.
  void fit(Index row, Edge& edge) const {
    const double squared_width = width(row) * width(row);
    const double height = curvature(row + 1) * squared_width;
    const double b = support(row), c = excess(row) + b;
    const double discriminant = b * b + (height - b) * c;
    double share = c > 0 ? 1 : 0;
    if (c > 0 && c < height + b && discriminant > 0) {
      share = c / (b + simd::lane(simd::sqrt(simd::splat(discriminant)), 0));
    }
    end.lift.of[lane] = curvature(row) * squared_width * (1 - share) * (1 - share);
    edge.position = at(system.node, row) + share * width(row);
    edge.curvature = curvature(row + 1);
  }
};

}  // namespace DBUNDERPIN_TARGET
}  // namespace dbunderpin::pde
