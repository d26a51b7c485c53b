// Takes one block of valuation paths forward, and keeps only the latest step.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "montecarlo/model.hpp"
#include "montecarlo/rows.hpp"

namespace dbunderpin::lsm {

class alignas(64) Walker {
 public:
  explicit Walker(const Model& model)
      : model_(model),
        before_(model.shape().state_rows),
        state_(model.shape().state_rows),
        scratch_(model.shape().scratch_rows) {}

  void open(std::size_t opening, std::uint64_t seed, std::size_t block) {
    date_ = 0;
    normals_ = Normals(seed, PathSet::valuation, block);
    model_.open(opening, state_[0], scratch_[0]);
  }

  void advance() {
    std::swap(before_, state_);
    model_.advance(date_++, before_[0], state_[0], scratch_[0], normals_);
  }

  const double* before() const { return before_[0]; }
  const double* state() const { return state_[0]; }

 private:
  const Model& model_;
  std::size_t date_ = 0;
  Normals normals_{0, PathSet::valuation, 0};
  Rows before_;
  Rows state_;
  Rows scratch_;
};

}  // namespace dbunderpin::lsm
