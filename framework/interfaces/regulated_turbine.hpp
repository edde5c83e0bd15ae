#pragma once

#include "framework/interfaces/controller.hpp"
#include "framework/interfaces/lifting_body.hpp"

namespace wakeloom {

struct Regulation {
  std::vector<OperatingPoint> steady_states;  // see Controller
  bool controlled = false;
  double efficiency = 1;            // of the gearbox and the generator
  std::optional<double> cut_in{};   // m/s, by the turbine's file
  std::optional<double> cut_out{};  // m/s
};

// What a Body that can have a power curve implements beside that interface.
class RegulatedTurbine {
 public:
  virtual ~RegulatedTurbine() = default;

  // After `attach`.
  [[nodiscard]] virtual Regulation regulation() const = 0;

  // Of the rigid rotor by momentum theory, in an even wind (m/s), at a speed (rad/s) and a pitch (rad). Called from
  // many threads at once.
  [[nodiscard]] virtual RotorLoads momentum_loads(const Fluid& fluid, double wind, double speed,
                                                  double pitch) const = 0;
};

}  // namespace wakeloom
