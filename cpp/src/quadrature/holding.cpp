#include "quadrature/holding.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "cpu/dispatch.hpp"

namespace dbunderpin::quadrature {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// The shares of a period's tolerance. The integrals' noise must stay well below the series' share,
/// or it would pass for detail.
constexpr double series_share = 0.85;
constexpr double integral_share = 0.1;
constexpr double tail_share = 0.1;

/// Below this share of the function's size, a series' last terms are rounding.
constexpr double noise = 16 * epsilon;

/// A convex function cannot bend by more than rounding within so narrow a piece.
constexpr double narrowest_span = 16 * epsilon;

/// The number of standard deviations beyond which a normal tail is less than `chance`.
double reach_for(double chance) {
  const double squared = std::max(-2 * std::log(chance), 16.0);
  return std::min(std::sqrt(squared - std::log(4 * squared)), greatest_reach);
}

std::size_t terms_for(double reach) { return reach < 6 ? 16 : reach < 7.5 ? 24 : 32; }

/// The last terms stand for those left out. The earlier pair guards against a chance zero and
/// against the slow decay of a kink that is barely seen.
double error_of(std::span<const double> series) {
  const auto last = series.last<4>();
  return 2 * (std::abs(last[3]) + std::abs(last[2])) + (std::abs(last[1]) + std::abs(last[0])) / 2;
}

/// The factor on a piece's span that would bring its error comfortably within the tolerance.
double rescaling(double error, double tolerance, std::size_t terms) {
  const double order = 0.8 * static_cast<double>(terms);
  return std::clamp(std::pow(0.2 * tolerance / error, 1 / order), 0.25, 2.0);
}

}  // namespace

Holding::Holding(const Execution& execution)
    : execution_(execution),
      kernels_(cpu::dispatch([](auto target) { return kernels_for(target); })) {}

double Holding::step_back(Piecewise& f, const Date& date, Goal goal) {
  goal.tolerance = std::max(goal.tolerance, noise * goal.size);
  for (;; goal.tolerance *= 8) {
    // For a convex f that falls to 0, |x f'(x)| is at most its size.
    const double effect_of_variance = std::min(std::sqrt(date.variance), 1.0) * goal.size;
    if (effect_of_variance <= goal.tolerance) {
      f.pull_back(date.deposit, date.growth, goal.domain);
      return effect_of_variance;
    }
    if (const auto error = march(f, date, goal)) {
      std::swap(f, result_);
      return *error;
    }
  }
}

std::optional<double> Holding::march(const Piecewise& f, const Date& date, const Goal& goal) {
  const double allowed = series_share * goal.tolerance;
  const double integral_error = integral_share * goal.tolerance;
  const double negligible = tail_share * goal.tolerance;
  const Shock shock(std::sqrt(date.variance), reach_for(integral_error / 2 / goal.size));
  const ChebyshevRule& rule = chebyshev_rule(terms_for(shock.reach));
  mesh_.plan(f, shock, rule.terms);
  result_.pieces.clear();
  result_.coefficients.clear();

  double worst = 0;
  for (double from = goal.domain.from; from < goal.domain.to;) {
    if (result_.pieces.size() == goal.most_pieces) return std::nullopt;
    execution_.check();
    const double guess =
        mesh_.end((from + date.deposit) * date.growth * (1 + 4 * epsilon)) / date.growth -
        date.deposit;
    const double least = std::max(end_of(from, narrowest_span, -date.deposit), 1e-200);
    Interval accounts{from, std::min(std::max(guess, least), goal.domain.to)};
    for (;;) {
      const Fit attempt = fit(f, date, shock, rule, accounts);
      const double width = accounts.to - from;
      const double pole = std::min(-date.deposit, from - width / 18);
      const double span = span_of(accounts, pole) * rescaling(attempt.error, allowed, rule.terms);
      if (attempt.error > allowed && accounts.to > least) {
        accounts.to = std::max(end_of(from, span, pole), least);
        continue;
      }
      worst = std::max(worst, attempt.error);
      result_.pieces.push_back({.from = from,
                                .to = accounts.to,
                                .offset = result_.coefficients.size(),
                                .terms = rule.terms,
                                .centre = from + width / 2,
                                .scale = 2 / width,
                                .span = std::min(span, widest_span),
                                .pole = pole});
      result_.coefficients.insert(result_.coefficients.end(), attempt.series.begin(),
                                  attempt.series.begin() + static_cast<std::ptrdiff_t>(rule.terms));
      from = accounts.to;
      const double last_value = attempt.values[rule.terms - 1];
      if (last_value <= std::max(negligible, goal.needed_above) && from < goal.domain.to) {
        if (last_value > goal.needed_above) worst = std::max(worst, last_value);
        result_.pieces.push_back({.from = from, .to = goal.domain.to});
        from = goal.domain.to;
      }
      break;
    }
  }
  return worst + integral_error;
}

Holding::Fit Holding::fit(const Piecewise& f, const Date& date, const Shock& shock,
                          const ChebyshevRule& rule, Interval accounts) {
  std::array<double, max_terms> means;
  const double half_width = (accounts.to - accounts.from) / 2;
  for (std::size_t i = 0; i < rule.terms; ++i) {
    means[i] = (accounts.from + half_width * (1 + rule.nodes[i]) + date.deposit) * date.growth;
  }
  Fit result;
  expectation_(f, shock, std::span(means).first(rule.terms), result.values.data());
  kernels_.transform(rule.transform.data(), result.values.data(), rule.terms, result.series.data());
  result.error = error_of(std::span(result.series).first(rule.terms));
  return result;
}

}  // namespace dbunderpin::quadrature
