// Stands in for a balance that the census lacks.
#pragma once

#include "dbunderpin/pension_terms.hpp"

namespace dbunderpin::pension {

/// Both contribution rates on the back-projected salary over past service, per unit of today's
/// salary, accumulated at `past_return`, an annual effective rate. They are paid as the plan's
/// timing pays them: in advance, in periods counted back from today, of which the oldest may be
/// short.
double estimated_balance(const Basis& basis, const Career& career, double past_return);

}  // namespace dbunderpin::pension
