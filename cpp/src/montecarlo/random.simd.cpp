#include "cpu/simd_normal.hpp"
#include "montecarlo/kernels.hpp"

namespace dbunderpin::lsm {
namespace {

using namespace simd;

constexpr std::size_t width = Generators::width;
constexpr std::size_t vectors = width / lanes;

void words(Generators& generators, std::size_t rounds, std::uint64_t* out) {
  Bits a[vectors], b[vectors], c[vectors];
  std::memcpy(a, generators.a, sizeof a);
  std::memcpy(b, generators.b, sizeof b);
  std::memcpy(c, generators.c, sizeof c);
  Bits counter = Bits{} + generators.counter;
  for (std::size_t round = 0; round < rounds; ++round, counter += 1) {
    for (std::size_t v = 0; v < vectors; ++v) {
      const Bits word = a[v] + b[v] + counter;
      a[v] = b[v] ^ (b[v] >> 11);
      b[v] = c[v] + (c[v] << 3);
      c[v] = ((c[v] << 24) | (c[v] >> 40)) + word;
      std::memcpy(out + round * width + v * lanes, &word, sizeof word);
    }
  }
  std::memcpy(generators.a, a, sizeof a);
  std::memcpy(generators.b, b, sizeof b);
  std::memcpy(generators.c, c, sizeof c);
  generators.counter += rounds;
}

DBUNDERPIN_INLINE Bits load_words(const std::uint64_t* from) {
  Bits bits;
  std::memcpy(&bits, from, sizeof bits);
  return bits;
}

void normals(const std::uint64_t* words, double* row) {
  constexpr std::size_t half = block_size / 2;
  for (std::size_t i = 0; i < half; i += lanes)
    store(row + i, box_muller_square(load_words(words + i)));
  for (std::size_t i = 0; i < half; i += lanes) {
    Vec first, second;
    box_muller(load(row + i), load_words(words + half + i), first, second);
    store(row + i, first);
    store(row + half + i, second);
  }
}

}  // namespace

RandomKernels random_kernels_for(Target) { return {words, normals}; }

}  // namespace dbunderpin::lsm
