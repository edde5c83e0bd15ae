#pragma once

#include <cstdint>

namespace wakeloom::modules::inflow {

inline constexpr std::uint64_t golden_increment = 0x9E3779B97F4A7C15U;

// A 64-bit mix in the manner of SplitMix64.
constexpr std::uint64_t split_mix(std::uint64_t value) {
  value = (value ^ (value >> 30U)) * 0xBF58476D1CE4E5B9U;
  value = (value ^ (value >> 27U)) * 0x94D049BB133111EBU;
  return value ^ (value >> 31U);
}

}  // namespace wakeloom::modules::inflow
