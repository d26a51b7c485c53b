#include "dbunderpin/pde.hpp"

#include "bindings.hpp"

namespace dbunderpin::bindings {

void bind_pde(py::module_& module) {
  using namespace py::literals;
  module.attr("MIN_NODES") = pde::min_nodes;
  module.attr("MAX_NODES") = pde::max_nodes;
  module.attr("MIN_STEPS") = pde::min_steps;
  module.attr("MAX_STEPS") = pde::max_steps;
  py::class_<pde::Settings>(module, "PdeSettings")
      .def(py::init<double, std::size_t, std::size_t, bool>(), "tolerance"_a = 1e-5, "nodes"_a = 0,
           "steps"_a = 0, "for_differences"_a = false);
}

}  // namespace dbunderpin::bindings
