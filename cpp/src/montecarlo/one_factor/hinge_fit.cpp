#include "montecarlo/one_factor/hinge_fit.hpp"

#include <algorithm>
#include <cmath>

#include "montecarlo/one_factor/hinge_sum.hpp"
#include "montecarlo/one_factor/knots.hpp"
#include "montecarlo/rows.hpp"

namespace dbunderpin::lsm::one_factor {
namespace {

class HingeFit final : public Fit {
 public:
  HingeFit(HingeSum hinges, double worst_miss)
      : hinges_(std::move(hinges)), worst_miss_(worst_miss) {}

  void value(const double*, const double* state, double* out) const override {
    hinges_.value(state, out);
  }
  void mean(const double* before, double* out) const override { hinges_.mean(before, out); }
  double worst_miss() const override { return worst_miss_; }

 private:
  HingeSum hinges_;
  double worst_miss_;
};

/// V_j, if holding is worth what the later fit says.
class BellmanValue {
 public:
  BellmanValue(const Stage& stage, const Fit* later) : stage_(stage), later_(later) {}

  void given_holding(const double* accounts, const double* holding, double* out) const {
    Row claim, stop;
    kernels().pay(stage_.payoffs, accounts, claim, stop);
    for (std::size_t i = 0; i < block_size; ++i) out[i] = claim[i] + std::max(stop[i], holding[i]);
  }

  std::vector<double> operator()(std::span<const double> accounts) const {
    return map_rows(accounts, [&](const double* row, double* out) {
      Row holding;
      std::fill_n(holding.values, block_size, never);
      if (later_) later_->mean(row, holding);
      given_holding(row, holding, out);
    });
  }

  Levels levels() const {
    if (!later_) return {0, 0};
    return levels_of(stage_, [&](const double* accounts, double* gain) {
      Row claim, stop;
      kernels().pay(stage_.payoffs, accounts, claim, stop);
      later_->mean(accounts, gain);
      for (std::size_t i = 0; i < block_size; ++i) gain[i] = stop[i] - gain[i];
    });
  }

 private:
  const Stage& stage_;
  const Fit* later_;
};

std::vector<double> choose_knots(const Stage& stage, const BellmanValue& value,
                                 const double* accounts) {
  const Payoffs& payoffs = stage.payoffs;
  const Levels levels = value.levels();
  std::vector<double> kinks{levels.below};
  if (payoffs.claim_weight > 0) kinks.push_back(payoffs.claim_strike);
  if (levels.above == 0 && payoffs.shortfall_weight > 0) kinks.push_back(payoffs.shortfall_strike);
  if (std::isfinite(levels.above)) kinks.push_back(levels.above);
  // Above its last kink, a value that stops there is flat.
  const double last_kink = std::ranges::max(kinks);
  const double top = std::isfinite(levels.above) ? last_kink : std::max(last_kink, stage.ceiling);
  return place_knots(value, kinks, top, stage.largest_strike, accounts);
}

/// Points at these shares of the way through each interval between the knots.
std::vector<double> between(const std::vector<double>& knots,
                            std::initializer_list<double> shares) {
  std::vector<double> points;
  for (std::size_t k = 1; k < knots.size(); ++k) {
    for (const double share : shares) points.push_back(std::lerp(knots[k - 1], knots[k], share));
  }
  return points;
}

/// The heights of the least-squares line over the floor, at every knot but the last.
std::vector<double> regress(const Stage& stage, const BellmanValue& value,
                            const std::vector<double>& knots, const Sample& sample) {
  const std::size_t functions = knots.size() - 1;
  if (functions == 0) return {};
  NormalEquations equations =
      sample.equations(functions, [&](const Observations& paths, double* rows) {
        kernels().hats(knots.data(), knots.size(), paths.state, rows);
        double* targets = rows + functions * block_size;
        value.given_holding(paths.state, paths.holding, targets);
        for (std::size_t i = 0; i < block_size; ++i) targets[i] -= stage.floor;
      });

  // Each interval's two Gauss points count as paths too, so the fit holds where no path went.
  std::vector<double> anchors = between(knots, {0.2113248654051871, 0.7886751345948129});
  anchors.resize(block_size, knots.back());
  Rows rows(functions + 1);
  kernels().hats(knots.data(), knots.size(), anchors.data(), rows[0]);
  std::ranges::transform(value(anchors), rows[functions],
                         [&](double v) { return v - stage.floor; });
  equations.add(rows[0]);
  return equations.solve();
}

double worst_miss(const HingeSum& hinges, const BellmanValue& value,
                  const std::vector<double>& knots) {
  const std::vector<double> accounts = between(knots, {0, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9});
  const std::vector<double> wanted = value(accounts);
  const std::vector<double> fitted =
      map_rows(accounts, [&](const double* row, double* out) { hinges.value(row, out); });
  double worst = 0;
  for (std::size_t i = 0; i < accounts.size(); ++i)
    worst = std::max(worst, std::abs(fitted[i] - wanted[i]));
  return worst;
}

}  // namespace

std::unique_ptr<Fit> fit_hinges(const Period& arrival, const Stage& stage, const Sample& sample,
                                const Fit* later, std::size_t table_points) {
  const BellmanValue value(stage, later);
  const std::vector<double> knots = choose_knots(stage, value, sample[0].state);
  HingeSum hinges(stage.floor, knots, regress(stage, value, knots, sample), arrival);
  hinges.tabulate(table_points);
  const double miss = worst_miss(hinges, value, knots);
  return std::make_unique<HingeFit>(std::move(hinges), miss);
}

}  // namespace dbunderpin::lsm::one_factor
