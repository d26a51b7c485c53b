#include "dbunderpin/lsm.hpp"

#include "bindings.hpp"

namespace dbunderpin::bindings {

void bind_lsm(py::module_& module) {
  using namespace py::literals;
  module.attr("MIN_PATHS") = lsm::min_paths;
  module.attr("MAX_PATHS") = lsm::max_paths;
  py::class_<lsm::Settings>(module, "LsmSettings")
      .def(py::init<std::size_t, std::uint64_t, bool>(), "paths"_a, "seed"_a, "plain"_a);
}

}  // namespace dbunderpin::bindings
