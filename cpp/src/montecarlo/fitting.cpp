#include "montecarlo/fitting.hpp"

#include <algorithm>

#include "montecarlo/history.hpp"

namespace dbunderpin::lsm {
namespace {

class FittingPaths final : public Sample {
 public:
  FittingPaths(const Model& model, std::uint64_t seed, const Crew& crew)
      : model_(model),
        crew_(crew),
        history_(model, crew),
        holding_(crew.blocks()),
        outcome_(crew.blocks()) {
    history_.simulate(seed, PathSet::fitting,
                      [&](std::size_t block, double* state, double* scratch) {
                        model.open_for_fitting(block, state, scratch);
                      });
    std::fill(holding_[0], holding_[crew.blocks()], never);
    std::fill(outcome_[0], outcome_[crew.blocks()], never);
  }

  /// Moves back to `date`, where each path stops or keeps the outcome of holding.
  void settle(std::size_t date) {
    date_ = date;
    history_.rewind_to(date);
    crew_.for_each([&](std::size_t block, std::size_t) {
      Row claim, stop;
      model_.pay(date, history_.at(date, block), claim, stop);
      const double* holding = holding_[block];
      double* outcome = outcome_[block];
      for (std::size_t i = 0; i < block_size; ++i) {
        outcome[i] = claim[i] + (stop[i] >= holding[i] ? stop[i] : outcome[i]);
      }
    });
  }

  /// Takes this date's martingale increment out of the outcomes.
  void hedge(const Fit& fit) {
    crew_.for_each([&](std::size_t block, std::size_t) {
      const Observations paths = (*this)[block];
      Row value;
      fit.value(paths.before, paths.state, value);
      fit.mean(paths.before, holding_[block]);
      double* outcome = outcome_[block];
      for (std::size_t i = 0; i < block_size; ++i) outcome[i] -= value[i] - paths.holding[i];
    });
  }

  std::size_t blocks() const override { return crew_.blocks(); }

  Observations operator[](std::size_t block) const override {
    return {history_.at(date_ - 1, block), history_.at(date_, block), holding_[block],
            outcome_[block]};
  }

  NormalEquations equations(std::size_t functions, const Regressors& write) const override {
    auto regressors = crew_.equip<Rows>(functions + 1);
    return crew_.sum(NormalEquations(functions),
                     [&](std::size_t block, std::size_t worker, NormalEquations& total) {
                       write((*this)[block], regressors[worker][0]);
                       total.add(regressors[worker][0]);
                     });
  }

 private:
  const Model& model_;
  const Crew& crew_;
  History history_;
  Rows holding_;
  Rows outcome_;
  std::size_t date_ = 0;
};

}  // namespace

Fits fit_backward(const Model& model, const Settings& settings, cpu::Team& team) {
  const Crew crew(team, model.fitting_paths(settings.paths));
  FittingPaths paths(model, settings.seed, crew);
  Fits fits(model.shape().dates - 1);
  for (std::size_t j = fits.size(); j >= 1; --j) {
    paths.settle(j);
    fits[j - 1] = model.fit(j, paths, j < fits.size() ? fits[j].get() : nullptr);
    if (j > 1) paths.hedge(*fits[j - 1]);
  }
  return fits;
}

}  // namespace dbunderpin::lsm
