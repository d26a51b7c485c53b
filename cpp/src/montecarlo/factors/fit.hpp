// One date's value, regressed on functions whose conditional means are known.
#pragma once

#include <memory>

#include "montecarlo/factors/stages.hpp"
#include "montecarlo/model.hpp"

namespace dbunderpin::factors {

std::unique_ptr<lsm::Fit> fit_stage(const Stage& stage, const lsm::Sample& sample,
                                    std::size_t knots, double worst_miss);

}  // namespace dbunderpin::factors
