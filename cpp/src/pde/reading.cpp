#include "pde/reading.hpp"

#include <cmath>

namespace dbunderpin::pde {
namespace {

constexpr std::size_t stencil = 4;

// Lagrange's cubic through the nearest nodes from `begin` up to `end`.
double interpolate_within(const Run& run, double node, std::size_t begin, std::size_t end) {
  const auto above =
      static_cast<std::size_t>(std::ranges::upper_bound(run.nodes, node) - run.nodes.begin());
  const std::size_t first = std::clamp(above, begin + stencil / 2, end - stencil / 2) - stencil / 2;
  double change = 0;
  for (std::size_t i = first + 1; i < first + stencil; ++i) {
    double term = run.values[i] - run.values[first];
    for (std::size_t k = first; k < first + stencil; ++k) {
      if (k != i) term *= (node - run.nodes[k]) / (run.nodes[i] - run.nodes[k]);
    }
    change += term;
  }
  // The kernel's guard against subnormal numbers is no part of the value.
  const double value = run.values[first] + change;
  return std::abs(value) < 1e-100 ? 0 : value;
}

}  // namespace

double interpolate(const Run& run, double level) {
  return interpolate_within(run, level - run.origin, 0, run.nodes.size());
}

Reading read(const Run& run, double level) {
  const Stage& now = run.course.front();
  const Edges& edges = run.edges_at(0);
  const double node = level - run.origin;
  Reading reading{.stop_value = now.stop_value(level)};

  const bool below = now.shortfall.weight > 0 && level < now.shortfall.kink;
  if (const Edge& edge = below ? edges.below : edges.above; edge.stopped > 0) {
    reading.depth = below ? edge.position - node : node - edge.position;
    reading.curvature = edge.curvature;
    reading.stops = reading.depth >= 0;
  }

  const std::size_t begin = edges.below.stopped, end = run.nodes.size() - edges.above.stopped;
  reading.value = reading.stops            ? reading.stop_value
                  : begin + stencil <= end ? interpolate_within(run, node, begin, end)
                                           : interpolate(run, level);
  return reading;
}

}  // namespace dbunderpin::pde
