#include "pde/clock.hpp"

#include <cmath>
#include <utility>

namespace dbunderpin::pde {
namespace {

// The time left to a rough landmark goes as this power of the steps left. At 2, an American put's
// error still carries a logarithm.
constexpr double grading = 2.4;

// Steps at a rough landmark are too short to damp the finest ripples, which Crank-Nicolson would
// carry to today.
void add_closing_steps(Timetable& table) {
  const double last_step = table.times[1];
  table.times.insert(table.times.begin() + 1, {last_step / 8, last_step / 4});
  table.schemes.insert(table.schemes.begin(), closing_steps, Scheme::euler);
}

}  // namespace

Clock::Clock(std::vector<Landmark> landmarks, double settling_time)
    : landmarks_(std::move(landmarks)),
      periods_(landmarks_.size() - 1),
      settling_time_(settling_time) {
  const auto stretched = [&](std::size_t k) {
    return std::log1p(landmarks_[k].time / settling_time);
  };
  double rough = stretched(periods_.size());
  for (std::size_t k = periods_.size(); k-- > 0;) {
    if (landmarks_[k + 1].is_rough) rough = stretched(k + 1);
    periods_[k] = {rough, std::pow(rough - stretched(k), 1 / grading),
                   std::pow(rough - stretched(k + 1), 1 / grading)};
  }
}

std::vector<std::size_t> Clock::allot(std::size_t steps) const {
  const std::size_t spare = steps - std::min(steps, periods_.size());
  std::vector<double> elapsed;
  double total = 0;
  for (const Period& period : periods_)
    elapsed.push_back(total += period.start_root - period.end_root);

  std::vector<std::size_t> counts;
  std::size_t given = 0;
  for (const double so_far : elapsed) {
    const auto due =
        static_cast<std::size_t>(std::lround(static_cast<double>(spare) * so_far / total));
    counts.push_back(1 + due - std::exchange(given, due));
  }
  return counts;
}

Timetable Clock::timetable(std::span<const std::size_t> counts, std::size_t refinement,
                           Scheme scheme) const {
  // Rannacher's start: Crank-Nicolson alone would never damp a kink.
  const std::size_t damped_steps = scheme == Scheme::crank_nicolson ? 2 : 1;
  Timetable table;
  for (std::size_t k = 0; k < periods_.size(); ++k) {
    const Period& period = periods_[k];
    const Landmark& end = landmarks_[k + 1];
    const std::size_t count = end.ends_instant ? counts[k] : counts[k] * refinement;
    for (std::size_t left = count; left > 0; --left) {
      const double root = std::lerp(period.end_root, period.start_root,
                                    static_cast<double>(left) / static_cast<double>(count));
      const double time = left == count
                              ? landmarks_[k].time
                              : settling_time_ * std::expm1(period.rough - std::pow(root, grading));
      const bool lost_to_rounding =
          left < count && (time <= table.times.back() || time >= end.time);
      if (lost_to_rounding) continue;

      // The blend cannot look back across a landmark.
      const bool damped = (end.is_rough || end.ends_instant) && left <= damped_steps;
      table.times.push_back(time);
      table.schemes.push_back(damped ? Scheme::euler : left == 1 ? Scheme::crank_nicolson : scheme);
    }
    if (table.schemes.back() == Scheme::blend) table.schemes.back() = Scheme::euler;
  }
  table.times.push_back(landmarks_.back().time);
  if (scheme == Scheme::crank_nicolson) add_closing_steps(table);
  return table;
}

}  // namespace dbunderpin::pde
