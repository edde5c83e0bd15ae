#pragma once

#include <memory>

#include "framework/interfaces/sgs.hpp"
#include "framework/mesh/field.hpp"

namespace wakeloom {

// The fastest rates anywhere in the flow, which limit the time step. Both in 1/s.
struct Stiffness {
  double velocity_gradient = 0;  // Frobenius norm; NaN if the velocity is not finite
  double damping = 0;            // by molecular and sub-grid viscosity
};

// The change of vorticity along a fluid path: div(omega u) + nu laplacian(omega) + the sub-grid term.
//
// Stretching has the conservative form, which keeps circulation and impulse even where the vorticity has some
// divergence. In a turbulent wake the classic form, (omega . grad) u, lets single nodes amplify themselves until the
// run diverges. The two differ by u div(omega): here the open end of a vortex line does not follow the induced
// velocity.
class VorticityRate {
 public:
  // The viscosity is in m^2/s. `sgs` must outlive this object.
  VorticityRate(double cell_size, double viscosity, const SubGridModel& sgs);
  VorticityRate(const VorticityRate&) = delete;
  VorticityRate& operator=(const VorticityRate&) = delete;
  ~VorticityRate();

  // `rate` (1/s^2) gets the tiles of `vorticity`.
  Stiffness evaluate(const Field& vorticity, const Field& velocity, Field& rate);

 private:
  struct Scratch;

  double cell_size_;
  double viscosity_;
  const SubGridModel& sgs_;
  std::unique_ptr<Scratch> scratch_;
};

}  // namespace wakeloom
