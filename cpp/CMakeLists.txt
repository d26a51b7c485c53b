if(DBUNDERPIN_PYTHON)
  find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
endif()
find_package(Threads REQUIRED)
include(cmake/eigen.cmake)
include(cmake/kernels.cmake)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS src/*.cpp)
set(kernel_sources ${core_sources})
list(FILTER kernel_sources INCLUDE REGEX "\\.simd\\.cpp$")
list(FILTER core_sources EXCLUDE REGEX "\\.simd\\.cpp$")

add_library(dbunderpin_core STATIC ${core_sources})
target_include_directories(dbunderpin_core PUBLIC include src)
target_include_directories(dbunderpin_core SYSTEM PRIVATE ${eigen_include_dir})
target_compile_definitions(dbunderpin_core PRIVATE EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE)
target_link_libraries(dbunderpin_core PUBLIC Threads::Threads)
# Parsing the standard library once, not for each small file, shortens the build.
target_precompile_headers(dbunderpin_core PRIVATE <algorithm> <atomic> <chrono> <cmath> <functional>
                          <memory> <optional> <span> <stdexcept> <string> <thread> <vector>)
add_kernels(dbunderpin_core "${kernel_sources}")

if(DBUNDERPIN_PYTHON)
  file(GLOB binding_sources CONFIGURE_DEPENDS bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS OPT_SIZE ${binding_sources})
  target_link_libraries(_core PRIVATE dbunderpin_core)
  if(SKBUILD)
    # pybind11 is slow to compile, so a wheel's build does it once.
    set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
  install(TARGETS _core DESTINATION dbunderpin)
endif()

if(DBUNDERPIN_TESTS)
  file(GLOB test_sources CONFIGURE_DEPENDS tests/*.cpp)
  add_executable(dbunderpin_tests ${test_sources})
  target_link_libraries(dbunderpin_tests PRIVATE dbunderpin_core)
  foreach(target IN LISTS kernel_targets)
    add_test(NAME core_${target} COMMAND dbunderpin_tests)
    set_tests_properties(core_${target} PROPERTIES ENVIRONMENT DBUNDERPIN_CPU=${target}
                                                   SKIP_RETURN_CODE 77)
  endforeach()
endif()
