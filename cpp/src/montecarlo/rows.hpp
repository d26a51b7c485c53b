// Memory for rows of a block.
#pragma once

#include <cstddef>
#include <memory>
#include <new>

#include "montecarlo/kernels.hpp"

namespace dbunderpin::lsm {

/// One row, on the stack.
struct alignas(64) Row {
  double values[block_size];

  operator double*() { return values; }
  operator const double*() const { return values; }
};

/// Any number of rows, one after another, aligned and not initialised.
class Rows {
 public:
  explicit Rows(std::size_t count);

  double* operator[](std::size_t row) { return values_.get() + row * block_size; }
  const double* operator[](std::size_t row) const { return values_.get() + row * block_size; }

 private:
  struct Release {
    std::align_val_t alignment;
    void operator()(double* values) const { ::operator delete(values, alignment); }
  };

  std::unique_ptr<double, Release> values_;
};

constexpr std::size_t blocks_for(std::size_t paths) {
  return (paths + block_size - 1) / block_size;
}

/// How many paths of this block count. The last block is simulated whole, and cut short.
constexpr std::size_t paths_in(std::size_t block, std::size_t paths) {
  return (block + 1) * block_size <= paths ? block_size : paths % block_size;
}

}  // namespace dbunderpin::lsm
