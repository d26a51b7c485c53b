#include "montecarlo/one_factor/hinge_fit.hpp"

#include <algorithm>
#include <cmath>

#include "montecarlo/one_factor/knots.hpp"
#include "montecarlo/one_factor/levels.hpp"
#include "montecarlo/rows.hpp"

namespace dbunderpin::lsm::one_factor {
namespace {

/// Applies a function of a row to any number of accounts.
template <class OfRow>
std::vector<double> evaluate(std::span<const double> accounts, OfRow of_row) {
  std::vector<double> values(blocks_for(accounts.size()) * block_size);
  for (std::size_t block = 0; block * block_size < accounts.size(); ++block) {
    Row row{};
    std::copy_n(&accounts[block * block_size], paths_in(block, accounts.size()), row.values);
    of_row(row, &values[block * block_size]);
  }
  values.resize(accounts.size());
  return values;
}

class HingeFit final : public Fit {
 public:
  /// The line through `floor + heights` at the knots, which is at the floor from the last knot on.
  HingeFit(const Period& arrival, double floor, const std::vector<double>& knots,
           std::vector<double> heights)
      : arrival_(arrival), floor_(floor) {
    heights.push_back(0);
    double later_fall = 0;
    for (std::size_t k = knots.size() - 1; k >= 1; --k) {
      const double fall = (heights[k - 1] - heights[k]) / (knots[k] - knots[k - 1]);
      knots_.push_back(knots[k]);
      log_knots_.push_back(std::log(knots[k]));
      weights_.push_back(fall - later_fall);
      later_fall = fall;
    }
  }

  void measure_miss(std::span<const double> accounts, const Target& target) {
    const std::vector<double> wanted = target(accounts);
    const std::vector<double> fitted =
        evaluate(accounts, [&](const double* row, double* out) { value(nullptr, row, out); });
    for (std::size_t i = 0; i < accounts.size(); ++i) {
      worst_miss_ = std::max(worst_miss_, std::abs(fitted[i] - wanted[i]));
    }
  }

  void value(const double*, const double* state, double* out) const override {
    kernels_.hinge_value(hinges(), state, out);
  }
  void mean(const double* before, double* out) const override {
    kernels_.hinge_mean(hinges(), arrival_, before, out);
  }
  double worst_miss() const override { return worst_miss_; }

 private:
  Hinges hinges() const {
    return {floor_, knots_.size(), knots_.data(), log_knots_.data(), weights_.data()};
  }

  Kernels kernels_ = kernels();
  Period arrival_;
  double floor_;
  std::vector<double> knots_;
  std::vector<double> log_knots_;
  std::vector<double> weights_;
  double worst_miss_ = 0;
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
    return evaluate(accounts, [&](const double* row, double* out) {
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

}  // namespace

std::unique_ptr<Fit> fit_hinges(const Period& arrival, const Stage& stage, const Sample& sample,
                                const Fit* later) {
  const BellmanValue value(stage, later);
  const std::vector<double> knots = choose_knots(stage, value, sample[0].state);
  auto fit =
      std::make_unique<HingeFit>(arrival, stage.floor, knots, regress(stage, value, knots, sample));
  fit->measure_miss(between(knots, {0, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 1}), value);
  return fit;
}

}  // namespace dbunderpin::lsm::one_factor
