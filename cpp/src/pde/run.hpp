// One backward pass over one grid.
#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "dbunderpin/execution.hpp"
#include "pde/kernel.hpp"
#include "pde/layout.hpp"

namespace dbunderpin::pde {

struct Grid {
  const Outline* outline = nullptr;
  const Layout* layout = nullptr;
  /// The arguments of `Clock::timetable`.
  std::span<const std::size_t> step_counts;
  std::size_t refinement = 1;
  /// Off, it is the textbook penalty method, whose stopping region ends at a node.
  bool fits_edges = true;
};

struct Run {
  double origin = 0;
  Course course;
  /// Nodes and edges are levels less the origin.
  std::vector<double> nodes;
  std::vector<double> values;
  /// From the horizon back to today.
  std::vector<Edges> edges;

  const Edges& edges_at(std::size_t stage) const { return edges[course.size() - 1 - stage]; }
};

/// Runs the grids side by side, and hands each result to `use` with its index, on any thread.
void run_grids(std::span<const Grid> grids, std::size_t node_count, const Execution& execution,
               const std::function<void(std::size_t, const Run&)>& use);

}  // namespace dbunderpin::pde
