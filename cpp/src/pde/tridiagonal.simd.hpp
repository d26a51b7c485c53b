// One time step's penalised tridiagonal systems, one in each lane. For *.simd.cpp files only.
//
// The unknown is the change in u, which keeps rounding far below the size of u itself.
#pragma once

#include "cpu/simd.hpp"

namespace dbunderpin::pde {
inline namespace DBUNDERPIN_TARGET {

using simd::lanes;
using simd::Vec;
using Index = std::ptrdiff_t;

/// One vector for each node, and one beyond each end.
struct Column {
  double* data;

  Vec operator[](Index i) const { return simd::load(&at(i, 0)); }
  void set(Index i, Vec v) const { simd::store(&at(i, 0), v); }
  double& at(Index i, std::size_t lane) const {
    return data[i * static_cast<Index>(lanes) + static_cast<Index>(lane)];
  }
};

/// One number for each lane.
struct PerLane {
  double of[lanes] = {};

  Vec all() const { return simd::load(of); }
};

struct System {
  Index size;
  Column node;
  /// The second difference's weights on the node before and the node after.
  Column before, after;
  Column value, previous_change, claim;
  PerLane account, diffusion, diffusion_count, momentum;
};

/// The rows at one end of the system that are penalised towards level + slope * node.
struct Penalised {
  PerLane count, level, slope;
  /// The innermost row's neighbour sees it this much higher.
  PerLane lift;
};

/// After elimination, each row reads change = offset + gain * (the next row's change).
struct Reduced {
  Column offset, gain;
};

/// The penalty is 1 / `give` times the row's pivot, so a penalised row yields by this share.
inline constexpr double give = 1e-13;

/// Gaussian elimination from the first row if `Direction` is 1, and from the last if it is -1, with
/// the penalty on the rows at the end where it starts.
///
/// Offset and gain are carried as fractions over a common denominator. That takes the division out
/// of the chain from row to row, whose latency would otherwise set the pace.
template <Index Direction>
void eliminate(const System& system, const Penalised& start, const Reduced& reduced) {
  constexpr Index rows_before_overflow = 8;
  const System s = system;
  const Reduced out = reduced;
  const Column behind = Direction > 0 ? s.before : s.after;
  const Column ahead = Direction > 0 ? s.after : s.before;
  const Vec account = s.account.all(), diffusion = s.diffusion.all();
  const Vec diffusion_count = s.diffusion_count.all(), momentum = s.momentum.all();
  Index penalised = 0;
  for (const double count : start.count.of) {
    if (count > static_cast<double>(penalised)) penalised = static_cast<Index>(count);
  }

  Index i = Direction > 0 ? 0 : s.size - 1;
  Vec offset{}, gain{}, rise_behind{};
  for (Index done = 0; done < s.size;) {
    const Index block = done < penalised ? 1 : rows_before_overflow;
    const Index block_end = done + block < s.size ? done + block : s.size;
    Vec denominator = simd::splat(1), scaled_offset = offset, scaled_gain = gain;
    for (; done < block_end; ++done, i += Direction) {
      const Vec x = s.node[i] + account;
      const Vec spread = diffusion * x * x;
      const Vec low = spread * behind[i], high = spread * ahead[i];
      const Vec rise = s.value[i + Direction] - s.value[i];
      const Vec right = diffusion_count * (high * rise - low * rise_behind) +
                        (momentum * s.previous_change[i] + s.claim[i]);
      rise_behind = rise;

      scaled_offset = right * denominator + low * scaled_offset;
      const Vec pivot = (1.0 + low + high) * denominator - low * scaled_gain;
      scaled_gain = high * denominator;
      denominator = pivot;
      const Vec inverse = 1.0 / denominator;
      out.offset.set(i, offset = scaled_offset * inverse);
      out.gain.set(i, gain = scaled_gain * inverse);
    }
    if (done <= penalised) {
      const Index row = i - Direction;
      const Vec depth = start.count.all() - static_cast<double>(done);
      const Vec gap = start.level.all() + start.slope.all() * s.node[row] - s.value[row];
      out.offset.set(row, offset = depth >= 0.0 ? gap + give * (offset - gap) : offset);
      out.gain.set(row, gain = depth >= 0.0 ? give * gain : gain);
      offset = depth == 0.0 ? offset + start.lift.all() : offset;
    }
  }
}

/// Back substitution after `eliminate<1>`, with the penalty on the last rows. It moves u on a step.
inline void substitute(const System& system, const Penalised& end, const Reduced& reduced) {
  const System s = system;
  const Reduced in = reduced;
  const Vec level = end.level.all(), slope = end.slope.all();
  Vec change{};
  const auto commit = [&](Index i, Vec offset, Vec gain) {
    change = offset + gain * change;
    s.value.set(i, s.value[i] + change);
    s.previous_change.set(i, change - s.claim[i]);
  };

  Index first_penalised = s.size;
  for (std::size_t lane = 0; lane < lanes; ++lane) {
    const Index first = s.size - static_cast<Index>(end.count.of[lane]);
    if (first < first_penalised) first_penalised = first;
    if (first > 0) in.offset.at(first - 1, lane) += in.gain.at(first - 1, lane) * end.lift.of[lane];
  }

  Index i = s.size - 1;
  for (Vec left = end.count.all(); i >= first_penalised; --i, left -= 1.0) {
    const Vec gap = level + slope * s.node[i] - s.value[i];
    const Vec offset = in.offset[i], gain = in.gain[i];
    commit(i, left > 0.0 ? gap + give * (offset - gap) : offset, left > 0.0 ? give * gain : gain);
  }
  for (; i >= 0; --i) commit(i, in.offset[i], in.gain[i]);
}

}  // namespace DBUNDERPIN_TARGET
}  // namespace dbunderpin::pde
