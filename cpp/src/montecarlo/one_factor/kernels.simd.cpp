#include "montecarlo/one_factor/kernels.hpp"

#include "cpu/simd_normal.hpp"

namespace dbunderpin::lsm::one_factor {
namespace {

using namespace simd;

DBUNDERPIN_INLINE Vec hinge(double knot, Vec x) { return max(knot - x, Vec{}); }

void advance(const Period& terms, const double* accounts, const double* normals, double* next) {
  const Period period = terms;
  const double drift = -period.deviation * period.deviation / 2;
  for (std::size_t i = 0; i < block_size; i += lanes) {
    const Vec factor = exp(period.deviation * load(normals + i) + drift);
    store(next + i, (load(accounts + i) + period.deposit) * period.growth * factor);
  }
}

void pay(const Payoffs& terms, const double* accounts, double* claim, double* stop) {
  const Payoffs date = terms;
  for (std::size_t i = 0; i < block_size; i += lanes) {
    const Vec x = load(accounts + i);
    const Vec payoff = date.stop_cost + date.shortfall_weight * hinge(date.shortfall_strike, x);
    store(claim + i, date.claim_weight * hinge(date.claim_strike, x));
    store(stop + i, ((x < date.below) | (x >= date.above)) ? payoff : splat(never));
  }
}

DBUNDERPIN_INLINE void store_powers(Mask chosen, Vec variable, std::size_t count, double* rows) {
  Vec power = chosen ? splat(1) : Vec{};
  variable = chosen ? variable : Vec{};
  for (std::size_t k = 0; k < count; ++k, power *= variable) store(rows + k * block_size, power);
}

void powers_below(double level, std::size_t count, const double* accounts, double* rows) {
  const double scale = 1 / level;
  for (std::size_t i = 0; i < block_size; i += lanes) {
    const Vec x = load(accounts + i);
    store_powers(x < level, 1.0 - x * scale, count, rows + i);
  }
}

void powers_above(double level, double pivot, std::size_t count, const double* accounts,
                  double* rows) {
  for (std::size_t i = 0; i < block_size; i += lanes) {
    const Vec x = load(accounts + i);
    store_powers(x >= level, (x - level) / (x + pivot), count, rows + i);
  }
}

void hats(const double* knots, std::size_t count, const double* accounts, double* rows) {
  // Each hat is the ramp that falls from its knot to the next, less the ramp before that one.
  alignas(64) double earlier[block_size] = {};
  for (std::size_t k = 0; k + 1 < count; ++k) {
    const double end = knots[k + 1];
    const double slope = 1 / (end - knots[k]);
    for (std::size_t i = 0; i < block_size; i += lanes) {
      const Vec ramp = min(slope * hinge(end, load(accounts + i)), splat(1));
      store(rows + k * block_size + i, ramp - load(earlier + i));
      store(earlier + i, ramp);
    }
  }
}

void hinge_value(const Hinges& hinges, const double* accounts, double* out) {
  constexpr std::size_t together = 4;
  for (std::size_t i = 0; i < block_size; i += together * lanes) {
    Vec x[together], sums[together] = {};
    for (std::size_t v = 0; v < together; ++v) x[v] = load(accounts + i + v * lanes);
    for (std::size_t k = 0; k < hinges.count; ++k) {
      for (std::size_t v = 0; v < together; ++v) {
        sums[v] += hinges.weights[k] * hinge(hinges.knots[k], x[v]);
      }
    }
    for (std::size_t v = 0; v < together; ++v) store(out + i + v * lanes, sums[v] + hinges.floor);
  }
}

void hinge_mean(const Hinges& hinges, const Period& period, const double* accounts, double* out) {
  const double deviation = period.deviation;
  alignas(64) double forwards[block_size], logs[block_size];
  for (std::size_t i = 0; i < block_size; i += lanes) {
    store(forwards + i, (load(accounts + i) + period.deposit) * period.growth);
  }
  if (deviation == 0) return hinge_value(hinges, forwards, out);

  for (std::size_t i = 0; i < block_size; i += lanes) {
    store(logs + i, log(load(forwards + i)) - deviation * deviation / 2);
    store(out + i, splat(hinges.floor));
  }
  const double scale = 1 / deviation;
  for (std::size_t k = 0; k < hinges.count; ++k) {
    const Vec knot = splat(hinges.knots[k]);
    const double log_knot = hinges.log_knots[k];
    const double weight = hinges.weights[k];
    for (std::size_t i = 0; i < block_size; i += lanes) {
      const Vec d2 = (load(logs + i) - log_knot) * scale;
      const Vec put = black_put(load(forwards + i), knot, d2, splat(deviation));
      store(out + i, load(out + i) + weight * put);
    }
  }
}

}  // namespace

Kernels kernels_for(Target) {
  return {advance, pay, powers_below, powers_above, hats, hinge_value, hinge_mean};
}

}  // namespace dbunderpin::lsm::one_factor
