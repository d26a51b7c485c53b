#include "quadrature/rules.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "cpu/targets.hpp"

namespace dbunderpin::quadrature {
namespace {

constexpr std::size_t gauss_step = 4;
constexpr std::size_t chebyshev_step = cpu::max_lanes;

struct Legendre {
  double value = 0;
  double slope = 0;
};

Legendre legendre(std::size_t degree, double x) {
  double before = 0;
  double value = 1;
  for (double k = 1; k <= static_cast<double>(degree); ++k) {
    const double next = ((2 * k - 1) * x * value - (k - 1) * before) / k;
    before = value;
    value = next;
  }
  return {value, static_cast<double>(degree) * (before - x * value) / ((1 - x) * (1 + x))};
}

GaussRule make_gauss_rule(std::size_t points) {
  constexpr int newton_steps = 5;
  const std::vector<double> zeros(points + cpu::max_lanes);
  GaussRule rule{points, zeros, zeros};
  for (std::size_t i = 0; i < points / 2; ++i) {
    double x = std::cos(std::numbers::pi * (static_cast<double>(i) + 0.75) /
                        (static_cast<double>(points) + 0.5));
    for (int step = 0; step < newton_steps; ++step) {
      const Legendre p = legendre(points, x);
      x -= p.value / p.slope;
    }
    const double slope = legendre(points, x).slope;
    rule.nodes[i] = -x;
    rule.nodes[points - 1 - i] = x;
    rule.weights[i] = rule.weights[points - 1 - i] = 2 / ((1 - x) * (1 + x) * slope * slope);
  }
  return rule;
}

ChebyshevRule make_chebyshev_rule(std::size_t terms) {
  const std::size_t degree = terms - 1;
  // cos(pi * multiple / degree), as a sine of a small angle so that the symmetries are exact.
  const auto cosine = [degree](std::size_t multiple) {
    const double turned = static_cast<double>(multiple % (2 * degree));
    const double n = static_cast<double>(degree);
    return std::sin(std::numbers::pi * (std::abs(turned - n) - n / 2) / n);
  };
  const auto halved_at_ends = [degree](std::size_t i) { return i % degree == 0 ? 0.5 : 1.0; };

  ChebyshevRule rule{.terms = terms};
  for (std::size_t i = 0; i < terms; ++i) {
    rule.nodes.push_back(cosine(degree - i));
    for (std::size_t k = 0; k < terms; ++k) {
      rule.transform.push_back(2 * halved_at_ends(i) * halved_at_ends(k) *
                               cosine(k * (degree - i)) / static_cast<double>(degree));
    }
  }
  return rule;
}

template <std::size_t step, std::size_t largest, class Rule>
auto make_rules(Rule (*make)(std::size_t)) {
  std::array<Rule, largest / step> rules;
  for (std::size_t i = 0; i < rules.size(); ++i) rules[i] = make((i + 1) * step);
  return rules;
}

}  // namespace

const GaussRule& gauss_rule(double points) {
  static const auto rules = make_rules<gauss_step, max_gauss_points>(make_gauss_rule);
  return rules[std::min(static_cast<std::size_t>(points / gauss_step), rules.size() - 1)];
}

const ChebyshevRule& chebyshev_rule(std::size_t terms) {
  static const auto rules = make_rules<chebyshev_step, max_terms>(make_chebyshev_rule);
  return rules[terms / chebyshev_step - 1];
}

}  // namespace dbunderpin::quadrature
