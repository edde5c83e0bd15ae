#pragma once

namespace wakeloom {

// The forms of the stretching term agree for a solenoidal vorticity that is the curl of the velocity. They differ in
// what they make of the discrete errors.
struct StretchingForm {
  bool conservative = false;  // div(curl(u) u), and the share is not used
  double transposed = 0;      // the share of (grad u)^T omega; the rest is (omega . grad) u
};

// How vorticity is stretched, as data, so that each wake can own its loops.
class Stretching {
 public:
  static constexpr const char* kind = "stretching";
  virtual ~Stretching() = default;

  [[nodiscard]] virtual StretchingForm form() const = 0;
};

}  // namespace wakeloom
