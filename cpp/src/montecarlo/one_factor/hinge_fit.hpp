// Regresses one date's value on hinges.
#pragma once

#include <memory>

#include "montecarlo/model.hpp"
#include "montecarlo/one_factor/stages.hpp"

namespace dbunderpin::lsm::one_factor {

/// `arrival` is the period that ends at this stage. `table_points` is as in HingeSum::tabulate.
std::unique_ptr<Fit> fit_hinges(const Period& arrival, const Stage& stage, const Sample& sample,
                                const Fit* later, std::size_t table_points);

}  // namespace dbunderpin::lsm::one_factor
