// Moves a block of paths through the periods.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "dbunderpin/execution.hpp"
#include "dbunderpin/factor_schedule.hpp"
#include "montecarlo/factors/kernels.hpp"
#include "montecarlo/random.hpp"

namespace dbunderpin::factors {

PathKernels path_kernels();

/// A step for each period, with no floor.
std::vector<Step> steps_of(const FactorSchedule& schedule);

/// Shock k rests on the normals of factors 0 to k.
void take_step(const Step& step, lsm::Normals& normals, const Paths& from, const Paths& to);

/// One date of some consecutive paths, `count` of them from `first_path`.
using Recorder = std::function<void(std::size_t date, std::size_t first_path, std::size_t count,
                                    const Paths& paths)>;

/// Shows `recorder`, from any thread, paths under the pricing measure.
void record(const FactorSchedule& schedule, double account, std::size_t paths, std::uint64_t seed,
            const Recorder& recorder, const Execution& execution);

}  // namespace dbunderpin::factors
