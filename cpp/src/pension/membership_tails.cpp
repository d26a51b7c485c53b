#include "pension/membership_tails.hpp"

namespace dbunderpin::pension {

std::vector<Valuation> value_family(std::span<const Case> cases,
                                    const quadrature::Settings& settings,
                                    const Execution& execution) {
  return value(cases, settings, false, execution);
}

}  // namespace dbunderpin::pension
