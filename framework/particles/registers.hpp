#pragma once

namespace wakeloom {

// One of the copies of a system's state vector. Those from `first_spare_register` on are the integrator's own.
using Register = int;
inline constexpr Register value_register = 0;
inline constexpr Register rate_register = 1;
inline constexpr Register first_spare_register = 2;

struct Term {
  double factor;
  Register source;
};

}  // namespace wakeloom
