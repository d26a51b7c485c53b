#include "quadrature/stopping.hpp"

#include <algorithm>
#include <cmath>

namespace dbunderpin::quadrature {
namespace {

/// Levels this close, relative to their size, are one.
constexpr double same_level = 1e-13;

/// What stopping pays, beside the asymptotes of holding.
struct Choice {
  Choice(const Asymptotes& holding, const Date& date, double rounding_in_amounts)
      : shortfall(date.shortfall(0) > 0 ? date.shortfall : Put{}),
        gain_when_empty(date.stop_value(0) - holding.line.intercept),
        gain_when_rich(date.stop_cost - holding.limit),
        rounding(rounding_in_amounts) {}

  Put shortfall;
  double gain_when_empty;
  double gain_when_rich;
  double rounding;
};

double lower_level(const Value& holding, const Choice& choice) {
  const Asymptotes& asymptotes = holding.asymptotes;
  const auto [weight, strike] = choice.shortfall;
  if (choice.gain_when_empty < -choice.rounding) return -infinity;
  if (choice.gain_when_empty <= choice.rounding) {
    if (asymptotes.meets_line_to < 0) return -infinity;
    const bool parallel = (asymptotes.line.slope + weight) * strike <= choice.rounding;
    return parallel ? std::min(asymptotes.meets_line_to, strike) : 0;
  }
  const Interval domain = holding.excess.domain();
  if (strike < domain.from) return -infinity;
  const Line stopping{choice.gain_when_rich + weight * strike, -weight};
  if (holding.excess(domain.from) > stopping.intercept - weight * domain.from) return -infinity;
  return rising_root(holding.excess, stopping, {domain.from, std::min(strike, domain.to)});
}

double upper_level(const Value& holding, const Choice& choice) {
  const double strike = choice.shortfall.strike;
  if (choice.gain_when_rich < -choice.rounding) return infinity;
  if (choice.gain_when_rich <= choice.rounding) {
    return std::max(holding.asymptotes.meets_limit_from, strike);
  }
  const Interval domain = holding.excess.domain();
  if (strike >= domain.to) return strike;
  return falling_root(holding.excess, {choice.gain_when_rich, 0},
                      {std::max(strike, domain.from), domain.to});
}

StopRegion find_region(const Value& holding, const Choice& choice) {
  const double strike = choice.shortfall.strike;
  StopRegion region{lower_level(holding, choice), upper_level(holding, choice)};
  if (region.below >= region.above * (1 - same_level)) {
    region = always_stop;
  } else if (region.above == strike) {
    // Holding is best at the strike, by too little to move the level off it.
    region.above = std::max(std::nextafter(strike, infinity), std::numeric_limits<double>::min());
  }
  for (const double gain : {choice.gain_when_empty, choice.gain_when_rich}) {
    if (std::abs(gain) <= choice.rounding) region.error = std::max(region.error, std::abs(gain));
  }
  return region;
}

}  // namespace

void Asymptotes::add(const Put& put) {
  if (put(0) == 0) return;
  line.intercept += put(0);
  line.slope -= put.weight;
  meets_line_to = std::min(meets_line_to, put.strike);
  meets_limit_from = std::max(meets_limit_from, put.strike);
}

void Asymptotes::step_back(const Date& date) {
  line.slope *= date.growth;
  line.intercept += line.slope * date.deposit;
  const bool constant = meets_limit_from == 0;
  if (date.variance > 0 && !constant) {
    // Any account but an empty one may now reach the part that bends.
    meets_line_to = std::min(meets_line_to, 0.0);
    meets_limit_from = infinity;
  }
  meets_line_to = meets_line_to / date.growth - date.deposit;
  meets_limit_from = std::max(meets_limit_from / date.growth - date.deposit, 0.0);
}

void Value::add(const Put& put) {
  asymptotes.add(put);
  excess.add(put);
}

Value stop_value(const Date& date, Interval domain) {
  Value value{.asymptotes = {.line = {date.stop_cost, 0}, .limit = date.stop_cost},
              .excess = {.pieces = {{.from = domain.from, .to = domain.to}}}};
  value.add(date.shortfall);
  return value;
}

StopRegion choose(Value& value, const Date& date, double rounding) {
  auto& [asymptotes, excess] = value;
  const Choice choice(asymptotes, date, rounding);
  const StopRegion region = find_region(value, choice);
  if (region.above == 0) {
    value = stop_value(date, excess.domain());
    return region;
  }
  if (choice.gain_when_rich >= -rounding) {
    if (choice.gain_when_rich > rounding) excess.add(-choice.gain_when_rich);
    excess.assign({region.above, infinity}, {});
    asymptotes.limit = date.stop_cost;
    asymptotes.meets_limit_from = region.above;
    asymptotes.meets_line_to = std::min(asymptotes.meets_line_to, region.above);
  }
  if (choice.gain_when_empty >= -rounding) {
    const double slope = -choice.shortfall.weight;
    excess.assign({0, region.below},
                  {date.stop_cost - asymptotes.limit + date.shortfall(0), slope});
    asymptotes.line = {date.stop_value(0), slope};
    asymptotes.meets_line_to = region.below;
  }
  return region;
}

}  // namespace dbunderpin::quadrature
