#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

#include "check.hpp"
#include "cpu/dispatch.hpp"
#include "cpu/elementary.hpp"
#include "dbunderpin/execution.hpp"

using namespace dbunderpin;

namespace {

cpu::Elementary elementary() {
  return cpu::dispatch([](auto target) { return cpu::elementary_for(target); });
}

std::vector<double> spread(double from, double to) {
  std::vector<double> values(20'003);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = from + (to - from) * (i / 20'002.0);
  return values;
}

}  // namespace

TEST(vector_exp_meets_its_stated_accuracy) {
  for (const double reach : {1e-8, 1.0, 700.0}) {
    const auto inputs = spread(-reach, reach);
    auto outputs = inputs;
    elementary().exp(outputs.data(), outputs.size());
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      CHECK_NEAR(outputs[i] / std::exp(inputs[i]), 1, 1e-15);
    }
  }
}

TEST(vector_log_meets_its_stated_accuracy) {
  for (const double reach : {1e-8, 1.0, 700.0}) {
    auto inputs = spread(-reach, reach);
    for (double& input : inputs) input = std::exp(input);
    auto outputs = inputs;
    elementary().log(outputs.data(), outputs.size());
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      CHECK_NEAR(outputs[i], std::log(inputs[i]), 1e-15 * std::abs(std::log(inputs[i])));
    }
  }
}

TEST(for_each_runs_every_task_once) {
  std::vector<int> runs(1000);
  Execution(4).for_each(runs.size(), [&](std::size_t index) { ++runs[index]; });
  CHECK(std::ranges::count(runs, 1) == 1000);
}

TEST(for_each_passes_on_a_failure) {
  CHECK_THROWS(std::range_error, Execution(4).for_each(100, [](std::size_t index) {
    if (index == 57) throw std::range_error("task 57");
  }));
}

TEST(cancellation_reaches_every_thread) {
  const Execution execution(3, [] { return true; });
  CHECK_THROWS(Interrupted, execution.for_each(3, [&](std::size_t) {
    for (;;) execution.serial().check();
  }));
}
