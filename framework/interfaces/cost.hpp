#pragma once

namespace wakeloom {

// A module's estimate of what one call costs, on one core of an x86-64 processor of about 2023. It serves `check` and
// the limit on memory, and changes no result.
struct Cost {
  double bytes = 0;
  double core_seconds = 0;

  friend Cost operator+(const Cost& a, const Cost& b) { return {a.bytes + b.bytes, a.core_seconds + b.core_seconds}; }
  friend Cost operator*(double factor, const Cost& cost) { return {factor * cost.bytes, factor * cost.core_seconds}; }
};

}  // namespace wakeloom
