// Elementary functions on vectors, each good to a relative 1e-15.
#pragma once

#include "cpu/simd.hpp"

namespace dbunderpin::simd {
inline namespace DBUNDERPIN_TARGET {

// ln 2 in two parts. The first has few enough bits that its product with an exponent is exact.
inline constexpr double ln2_high = 0x1.62e42feep-1;
inline constexpr double ln2_low = 0x1.a39ef35793c76p-33;

/// Arguments beyond +-708 count as +-708, so the result is always a normal number.
DBUNDERPIN_INLINE Vec exp(Vec x) {
  // Adding this rounds to a whole number, and leaves it in the low bits.
  constexpr double round_to_whole = 0x1.8p52;
  x = min(max(x, splat(-708)), splat(708));
  const Vec shifted = x * 0x1.71547652b82fep0 + round_to_whole;
  const Vec power = shifted - round_to_whole;
  const Vec r = (x - power * ln2_high) - power * ln2_low;

  // Taylor's series in Estrin's order, which keeps the chain of dependent operations short.
  const Vec r2 = r * r;
  const Vec r4 = r2 * r2;
  const Vec low = (1.0 / 2 + r * (1.0 / 6)) + r2 * (1.0 / 24 + r * (1.0 / 120));
  const Vec middle = (1.0 / 720 + r * (1.0 / 5040)) + r2 * (1.0 / 40320 + r * (1.0 / 362880));
  const Vec high = (1.0 / 3628800 + r * (1.0 / 39916800)) + r2 * (1.0 / 479001600);
  const Vec mantissa = 1.0 + (r + r2 * (low + r4 * (middle + r4 * high)));
  return reinterpret<Vec>(reinterpret<Bits>(mantissa) + (reinterpret<Bits>(shifted) << 52));
}

// A logarithm takes x as 2^power * mantissa, with the mantissa from sqrt(1/2) to sqrt(2).
inline constexpr std::uint64_t root_half_bits = 0x3fe6'a09e'667f'3bcd;

/// Has the power in its exponent field, and the mantissa's steps above sqrt(1/2) in the rest.
DBUNDERPIN_INLINE Bits split_bits(Vec x) {
  constexpr std::uint64_t one = 0x3ff0'0000'0000'0000;
  return reinterpret<Bits>(x) + (one - root_half_bits);
}

DBUNDERPIN_INLINE Vec nearest_power(Vec x) {
  constexpr std::uint64_t two_to_52 = 0x4330'0000'0000'0000;
  return reinterpret<Vec>((split_bits(x) >> 52) | two_to_52) - (0x1p52 + 1023);
}

/// The s for which log(x) = nearest_power(x) ln 2 + 2 atanh(s). It is within 0.172 of 0.
DBUNDERPIN_INLINE Vec atanh_argument(Vec x) {
  constexpr std::uint64_t fraction = 0x000f'ffff'ffff'ffff;
  const Vec mantissa = reinterpret<Vec>((split_bits(x) & fraction) + root_half_bits);
  return (mantissa - 1.0) / (mantissa + 1.0);
}

/// For positive normal numbers. Zero gives about -709.
DBUNDERPIN_INLINE Vec log(Vec x) {
  const Vec power = nearest_power(x);
  const Vec s = atanh_argument(x);

  // The series for 2 atanh(s).
  const Vec z = s * s;
  const Vec z2 = z * z;
  const Vec z4 = z2 * z2;
  const Vec low = (2.0 / 3 + z * (2.0 / 5)) + z2 * (2.0 / 7 + z * (2.0 / 9));
  const Vec high = (2.0 / 11 + z * (2.0 / 13)) + z2 * (2.0 / 15 + z * (2.0 / 17));
  const Vec tail = low + z4 * (high + z4 * (2.0 / 19));
  return power * ln2_high + ((s + s) + (s * z * tail + power * ln2_low));
}

}  // namespace DBUNDERPIN_TARGET
}  // namespace dbunderpin::simd
