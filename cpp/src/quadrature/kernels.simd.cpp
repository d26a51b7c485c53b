#include "quadrature/kernels.hpp"

#include "cpu/simd_math.hpp"

namespace dbunderpin::quadrature {
namespace {

using simd::lanes;
using simd::Vec;

/// Clenshaw's recurrence on several vectors at once, since each step waits for the one before.
template <std::size_t vectors>
DBUNDERPIN_INLINE void evaluate_together(const Piece& piece, const double* series, double* x) {
  Vec twice_t[vectors];
  Vec last[vectors] = {};
  Vec before[vectors] = {};
  for (std::size_t v = 0; v < vectors; ++v) {
    twice_t[v] = (simd::load(x + v * lanes) - piece.centre) * (2 * piece.scale);
  }
  for (std::size_t k = piece.terms; k-- > 1;) {
    for (std::size_t v = 0; v < vectors; ++v) {
      const Vec next = (series[k] - before[v]) + twice_t[v] * last[v];
      before[v] = last[v];
      last[v] = next;
    }
  }
  const double constant = piece.line.intercept + (piece.terms > 0 ? series[0] : 0);
  for (std::size_t v = 0; v < vectors; ++v) {
    const Vec line = constant + piece.line.slope * simd::load(x + v * lanes);
    simd::store(x + v * lanes, line + (0.5 * twice_t[v] * last[v] - before[v]));
  }
}

void evaluate(const Piece& piece, const double* series, double* accounts, std::size_t count) {
  std::size_t vectors = (count + lanes - 1) / lanes;
  for (; vectors > 4; vectors -= 3, accounts += 3 * lanes) {
    evaluate_together<3>(piece, series, accounts);
  }
  if (vectors == 4) evaluate_together<4>(piece, series, accounts);
  if (vectors == 3) evaluate_together<3>(piece, series, accounts);
  if (vectors == 2) evaluate_together<2>(piece, series, accounts);
  if (vectors == 1) evaluate_together<1>(piece, series, accounts);
}

void sample(const Piece& piece, const double* series, const Stretch& stretch, Masses& masses) {
  const Stretch s = stretch;
  double* positions = masses.positions + masses.count;
  double* amounts = masses.amounts + masses.count;
  for (std::size_t i = 0; i < s.points; i += lanes) {
    const Vec z = s.middle + s.half_width * simd::load(s.nodes + i);
    simd::store(positions + i, z);
    simd::store(amounts + i, s.mean * simd::exp(s.deviation * (z - s.deviation / 2)));
  }
  evaluate(piece, series, amounts, s.points);
  for (std::size_t i = 0; i < s.points; i += lanes) {
    simd::store(amounts + i, simd::load(amounts + i) * simd::load(s.weights + i) * s.half_width);
  }
  masses.count += s.points;
}

void blur(const Masses& masses, double reach, const double* centres, std::size_t count,
          double* sums) {
  constexpr double peak_density = 0.3989422804014327;
  const Masses m = masses;
  simd::store(m.positions + m.count, Vec{});
  simd::store(m.amounts + m.count, Vec{});
  std::size_t first = 0;
  for (std::size_t c = 0; c < count; ++c) {
    const double centre = centres[c];
    while (first < m.count && m.positions[first] < centre - reach) ++first;
    Vec total{};
    for (std::size_t i = first; i < m.count && m.positions[i] <= centre + reach; i += lanes) {
      const Vec z = simd::load(m.positions + i) - centre;
      total += simd::load(m.amounts + i) * simd::exp(-0.5 * z * z);
    }
    sums[c] = peak_density * simd::sum(total);
  }
}

void transform(const double* matrix, const double* values, std::size_t terms, double* series) {
  for (std::size_t k = 0; k < terms; k += lanes) {
    Vec even{};
    Vec odd{};
    for (std::size_t i = 0; i < terms; i += 2) {
      even += values[i] * simd::load(matrix + i * terms + k);
      odd += values[i + 1] * simd::load(matrix + (i + 1) * terms + k);
    }
    simd::store(series + k, even + odd);
  }
}

}  // namespace

Kernels kernels_for(simd::Target) { return {sample, blur, transform, evaluate}; }

}  // namespace dbunderpin::quadrature
