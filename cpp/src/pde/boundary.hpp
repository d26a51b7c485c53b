// Where it pays to stop, at every time.
#pragma once

#include <span>
#include <vector>

#include "dbunderpin/execution.hpp"
#include "dbunderpin/solution.hpp"
#include "pde/outline.hpp"

namespace dbunderpin::pde {

/// A grid for values covers only where the opening accounts can go, so these have their own.
std::vector<Boundary> find_boundaries(std::span<const Outline* const> outlines, double tolerance,
                                      const Execution& execution);

/// Moves today's levels, if need be, to agree with an account's own and more accurate verdict.
void reconcile(Boundary& boundary, const Outline& outline, double account, bool stops);

}  // namespace dbunderpin::pde
