// The backward pass of the method with bounds.
#pragma once

#include <memory>
#include <vector>

#include "cpu/team.hpp"
#include "dbunderpin/lsm.hpp"
#include "montecarlo/model.hpp"

namespace dbunderpin::lsm {

/// Entry j stands in for V_{j+1}, so its mean is the value of holding at date j.
using Fits = std::vector<std::unique_ptr<Fit>>;

/// Fits every date on paths of their own, which the valuation never sees.
Fits fit_backward(const Model& model, const Settings& settings, cpu::Team& team);

}  // namespace dbunderpin::lsm
