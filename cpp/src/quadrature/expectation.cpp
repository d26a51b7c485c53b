#include "quadrature/expectation.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "cpu/dispatch.hpp"
#include "quadrature/rules.hpp"

namespace dbunderpin::quadrature {
namespace {

/// One Gauss rule covers at most this many standard deviations, and this much of the logarithm.
constexpr double widest_stretch = 17;
constexpr double widest_log_stretch = 1.5;

/// Means below this count as 0, so that their ratios are normal numbers.
constexpr double least_mean = 1e-200;

/// The points needed by the density alone and by the piece alone add like the sides of a right
/// triangle, as the frequencies in a product of Gaussians do.
double points_needed(const Shock& shock, double width, double terms) {
  const double for_density = shock.reach * (0.65 + 0.245 * width);
  const double for_piece = (2 + terms / 2) * (1 + width * shock.deviation / 4);
  return std::sqrt(for_density * for_density + for_piece * for_piece);
}

}  // namespace

Shock::Shock(double standard_deviation, double deviations_kept)
    : deviation(standard_deviation),
      reach(deviations_kept),
      least_factor(std::exp(deviation * (-reach - deviation / 2))),
      greatest_factor(std::exp(deviation * (reach - deviation / 2))) {}

Expectation::Expectation()
    : kernels_(cpu::dispatch([](auto target) { return kernels_for(target); })),
      elementary_(cpu::dispatch([](auto target) { return cpu::elementary_for(target); })),
      positions_(256),
      amounts_(256) {}

void Expectation::operator()(const Piecewise& f, const Shock& shock, std::span<const double> means,
                             double* values) {
  std::size_t first = 0;
  for (; first < means.size() && means[first] < least_mean; ++first)
    values[first] = f(means[first]);
  if (first == means.size()) return;

  std::array<double, max_terms> logs;
  const double per_unit = 1 / means.back();
  for (std::size_t i = 0; i < means.size(); ++i) logs[i] = means[i] * per_unit;
  elementary_.log(logs.data(), means.size());

  // Means whose windows overlap share their samples. Each group measures from its own first mean,
  // so that a tiny deviation does not magnify rounding.
  const double widest_gap = 2 * shock.reach * shock.deviation;
  const double per_deviation = 1 / shock.deviation;
  std::array<double, max_terms> centres;
  while (first < means.size()) {
    std::size_t last = first;
    while (last + 1 < means.size() && logs[last + 1] - logs[last] < widest_gap) ++last;
    for (std::size_t i = first; i <= last; ++i)
      centres[i] = (logs[i] - logs[first]) * per_deviation;
    sample(f, shock, {means[first], means[last]}, centres[last]);
    kernels_.blur(masses_, shock.reach, &centres[first], last + 1 - first, values + first);
    first = last + 1;
  }
}

void Expectation::sample(const Piecewise& f, const Shock& shock, Interval means,
                         double last_centre) {
  masses_ = {positions_.data(), amounts_.data(), 0};
  const Interval accounts{means.from * shock.least_factor, means.to * shock.greatest_factor};
  const Interval window{-shock.reach, last_centre + shock.reach};
  double from = window.from;
  for (const Piece& piece : std::span(f.pieces).subspan(f.locate(accounts.from))) {
    const bool is_last = piece.to >= accounts.to;
    const double to = is_last
                          ? window.to
                          : std::log(piece.to / means.from) / shock.deviation + shock.deviation / 2;
    if (to > from && !is_zero(piece)) {
      const double covered = std::min(piece.to, accounts.to) - std::max(piece.from, accounts.from);
      sample(f, piece, shock, means.from, {from, to}, std::max(covered, 0.0) * piece.scale / 2);
    }
    if (is_last) break;
    from = std::max(from, to);
  }
}

void Expectation::sample(const Piecewise& f, const Piece& piece, const Shock& shock, double mean,
                         Interval deviations, double share_of_series) {
  const double length = deviations.to - deviations.from;
  const double per_length = std::max(1 / widest_stretch, shock.deviation / widest_log_stretch);
  const auto stretches = static_cast<std::size_t>(length * per_length) + 1;
  const double width = length / static_cast<double>(stretches);
  const double terms = static_cast<double>(piece.terms) * std::sqrt(share_of_series);
  const GaussRule& rule = gauss_rule(points_needed(shock, width, terms));

  const std::size_t room = masses_.count + stretches * rule.points + cpu::max_lanes;
  if (room > positions_.size()) {
    positions_.resize(2 * room);
    amounts_.resize(2 * room);
    masses_ = {positions_.data(), amounts_.data(), masses_.count};
  }
  for (std::size_t i = 0; i < stretches; ++i) {
    const double middle = deviations.from + (static_cast<double>(i) + 0.5) * width;
    kernels_.sample(piece, f.series(piece),
                    {rule.nodes.data(), rule.weights.data(), rule.points, middle, width / 2, mean,
                     shock.deviation},
                    masses_);
  }
}

}  // namespace dbunderpin::quadrature
