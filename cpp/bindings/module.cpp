#include <string>

#include "bindings.hpp"
#include "dbunderpin/instruction_set.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace dbunderpin;
  module.doc() = "The compiled core of dbunderpin. Private: it may change in any release.";

  module.attr("MAX_THREADS") = Execution::max_threads;
  module.def("instruction_set", [] { return std::string(name(active_instruction_set())); });
  module.def("available_instruction_sets", [] {
    std::vector<std::string> names;
    for (const InstructionSet set : available_instruction_sets()) names.emplace_back(name(set));
    return names;
  });

  bindings::bind_schedule(module);
  bindings::bind_pde(module);
  bindings::bind_quadrature(module);
  bindings::bind_lsm(module);
  bindings::bind_solve(module);
  bindings::bind_pension_terms(module);
  bindings::bind_pension(module);
  bindings::bind_membership(module);
}
