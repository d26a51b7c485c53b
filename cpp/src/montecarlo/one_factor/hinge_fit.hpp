// One date's value as a sum of hinges, max(knot - x, 0), whose means Black's formula gives.
#pragma once

#include <memory>

#include "montecarlo/model.hpp"
#include "montecarlo/one_factor/stages.hpp"

namespace dbunderpin::lsm::one_factor {

/// `arrival` is the period that ends at this stage.
std::unique_ptr<Fit> fit_hinges(const Period& arrival, const Stage& stage, const Sample& sample,
                                const Fit* later);

}  // namespace dbunderpin::lsm::one_factor
