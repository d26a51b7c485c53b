#include "montecarlo/factors/bands.hpp"

#include <algorithm>
#include <cmath>

namespace dbunderpin::factors {
namespace {

/// The most that an exposure's exponent differs from its band's. Beyond it, the series would be
/// long and would lose digits.
constexpr double widest_exponent = 2;

std::size_t terms_for(double exponent) {
  std::size_t terms = 1;
  for (double next = exponent; next > 1e-16 && terms < Band::max_terms;) {
    next *= exponent / static_cast<double>(++terms);
  }
  return terms;
}

}  // namespace

std::vector<Band> condense(std::span<const Exposure> exposures, double reach) {
  if (exposures.empty()) return {};
  const auto [shortest, longest] = std::ranges::minmax(exposures, {}, &Exposure::duration);
  const double range = longest.duration - shortest.duration;
  const double count = std::floor(range * reach / (2 * widest_exponent)) + 1;
  const double width = range / count;
  const std::size_t terms = terms_for(width / 2 * reach);
  std::vector<Band> bands;
  for (double k = 0; k < count; ++k) {
    bands.push_back({.duration = shortest.duration + (k + 0.5) * width, .terms = terms});
  }

  // Taylor's series of exp(-(duration - the band's) * z).
  for (const auto& [value, duration] : exposures) {
    const double place = width > 0 ? (duration - shortest.duration) / width : 0;
    Band& band = bands[static_cast<std::size_t>(std::min(place, count - 1))];
    const double offset = band.duration - duration;
    double moment = value;
    for (std::size_t k = 0; k < terms; ++k, moment *= offset) band.coefficients[k] += moment;
  }
  for (Band& band : bands) {
    double factorial = 1;
    for (std::size_t k = 1; k < terms; ++k) {
      factorial *= static_cast<double>(k);
      band.coefficients[k] /= factorial;
    }
  }
  return bands;
}

}  // namespace dbunderpin::factors
