// Which method serves which model.
#pragma once

#include "dbunderpin/pension.hpp"

namespace dbunderpin::pension {

/// Throws std::invalid_argument unless the method can value the case.
void require_served(const Case& c, const Method& method);

}  // namespace dbunderpin::pension
