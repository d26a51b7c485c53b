// Runs every test, or those whose names contain the argument.
#include <cmath>
#include <cstdio>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "check.hpp"
#include "dbunderpin/instruction_set.hpp"

namespace check {
namespace {

struct Test {
  const char* name;
  void (*body)();
};

std::vector<Test>& tests() {
  static std::vector<Test> all;
  return all;
}

int failed_checks = 0;

bool passes(const Test& test) {
  failed_checks = 0;
  try {
    test.body();
  } catch (const std::exception& error) {
    std::printf("unexpected exception: %s\n", error.what());
    ++failed_checks;
  }
  if (failed_checks > 0) std::printf("FAILED %s\n", test.name);
  return failed_checks == 0;
}

}  // namespace

bool add_test(const char* name, void (*body)()) {
  tests().push_back({name, body});
  return true;
}

void that(bool holds, const char* expression, const char* file, int line) {
  if (holds) return;
  ++failed_checks;
  std::printf("%s:%d: %s is false\n", file, line, expression);
}

void near(double actual, double expected, double tolerance, const char* expression,
          const char* file, int line) {
  if (std::abs(actual - expected) <= tolerance) return;
  ++failed_checks;
  std::printf("%s:%d: %s is %.17g, not within %g of %.17g\n", file, line, expression, actual,
              tolerance, expected);
}

}  // namespace check

int main(int argc, char** argv) {
  constexpr int skipped = 77;
  try {
    dbunderpin::active_instruction_set();
  } catch (const std::invalid_argument& error) {
    std::puts(error.what());
    return skipped;
  }

  const std::string_view filter = argc > 1 ? argv[1] : "";
  int passed = 0;
  int failed = 0;
  for (const auto& test : check::tests()) {
    if (std::string_view(test.name).find(filter) == std::string_view::npos) continue;
    ++(check::passes(test) ? passed : failed);
  }
  std::printf("%d passed, %d failed\n", passed, failed);
  return failed == 0 && passed > 0 ? 0 : 1;
}
