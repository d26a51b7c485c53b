#include "quadrature/mesh.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

namespace dbunderpin::quadrature {

void Mesh::plan(const Piecewise& f, const Shock& shock, std::size_t terms) {
  // One series follows a freshly smoothed kink over about this many deviations each way.
  const double half_width = 0.95 * (static_cast<double>(terms) - 4) / (shock.reach - 1);
  const double kink_span = std::min(std::tanh(half_width * shock.deviation), 0.6);
  const double blur = (shock.reach - 1) * shock.deviation;
  const double kink_spread = std::exp(std::min(blur, 50.0));

  limits_.clear();
  passed_ = 0;
  vanishes_at_ = 0;
  for (const Piece& piece : f.pieces) {
    if (piece.kinked) {
      limits_.push_back({{piece.from / kink_spread, piece.from * kink_spread}, kink_span});
    }
    if (piece.terms > 0) {
      // Detail of one width, blurred by another, spreads to their root sum of squares.
      const double spread = 1 + 1 * (std::sqrt(piece.span * piece.span + blur * blur) - piece.span);
      const double span = std::sqrt(piece.span * piece.span +
                                    0.5 * kink_span * kink_span * (1 - piece.span * piece.span));
      limits_.push_back({{piece.from / spread, piece.to * spread},
                         std::min(std::max(span, kink_span), widest_span),
                         piece.pole});
    }
    if (!is_zero(piece)) vanishes_at_ = piece.to / shock.least_factor;
  }
  std::ranges::sort(limits_, {}, [](const Limit& limit) { return limit.means.from; });
}

double Mesh::end(double start) {
  while (passed_ < limits_.size() && limits_[passed_].means.to <= start) ++passed_;
  double end = start < vanishes_at_ ? vanishes_at_ : std::numeric_limits<double>::infinity();
  for (const Limit& limit : std::span(limits_).subspan(passed_)) {
    if (limit.means.from >= end) break;
    if (limit.means.to <= start) continue;
    end = std::min(end, std::max(limit.means.from, end_of(start, limit.span, limit.pole)));
  }
  return end;
}

}  // namespace dbunderpin::quadrature
