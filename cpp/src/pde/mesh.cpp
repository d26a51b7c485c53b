#include "pde/mesh.hpp"

#include <algorithm>
#include <cmath>

namespace dbunderpin::pde {
namespace {

struct Crowd {
  double total = 0;
  double density = 0;
};

Crowd crowd_at(std::span<const Focus> foci, double position) {
  Crowd crowd;
  for (const Focus& focus : foci) {
    const double distance = (position - focus.centre) / focus.width;
    const double root = std::sqrt(1 + distance * distance);
    crowd.total += focus.weight * std::copysign(std::log(std::abs(distance) + root), distance);
    crowd.density += focus.weight / (focus.width * root);
  }
  return crowd;
}

// Newton's method, which bisects whenever it would leave the bracket.
double position_of(std::span<const Focus> foci, double total, double guess, double low,
                   double high) {
  for (int iteration = 0; iteration < 100; ++iteration) {
    if (!(guess > low && guess < high)) guess = (low + high) / 2;
    const Crowd crowd = crowd_at(foci, guess);
    const double miss = total - crowd.total;
    (miss > 0 ? low : high) = guess;
    guess += miss / crowd.density;
    if (std::abs(miss) < 1e-4) break;
  }
  return guess;
}

}  // namespace

Mesh::Mesh(double scale, double low, double high, std::span<const Focus> foci) : scale_(scale) {
  const double first = crowd_at(foci, low).total;
  const double share = (crowd_at(foci, high).total - first) / pieces;
  for (std::size_t k = 0; k <= pieces; ++k) {
    joints_[k] = k == 0        ? low
                 : k == pieces ? high
                               : position_of(foci, first + share * static_cast<double>(k),
                                             joints_[k - 1] + slopes_[k - 1], joints_[k - 1], high);
    slopes_[k] = share / crowd_at(foci, joints_[k]).density;
  }
  // Fritsch and Carlson's limit keeps each cubic piece rising.
  for (std::size_t k = 0; k < pieces; ++k) {
    const double limit = 2.5 * (joints_[k + 1] - joints_[k]);
    slopes_[k] = std::min(slopes_[k], limit);
    slopes_[k + 1] = std::min(slopes_[k + 1], limit);
  }
}

std::vector<double> Mesh::nodes(std::size_t count) const {
  std::vector<double> nodes(count);
  for (std::size_t i = 0; i < count; ++i) {
    const double along = static_cast<double>(i * pieces) / static_cast<double>(count - 1);
    const std::size_t k = std::min(static_cast<std::size_t>(along), pieces - 1);
    const double s = along - static_cast<double>(k), rise = joints_[k + 1] - joints_[k];
    const double bend = (1 - s) * (slopes_[k] - rise) - s * (slopes_[k + 1] - rise);
    nodes[i] = scale_ * std::expm1(joints_[k] + s * (rise + (1 - s) * bend));
  }
  return nodes;
}

}  // namespace dbunderpin::pde
