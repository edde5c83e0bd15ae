#pragma once

#include <memory>

#include "framework/fields/field.hpp"
#include "framework/interfaces/sgs.hpp"
#include "framework/interfaces/stretching.hpp"

namespace wakeloom {

// The fastest rates anywhere in the flow, which limit the time step. All in 1/s.
struct Stiffness {
  double velocity_gradient = 0;  // Frobenius norm; NaN if the velocity is not finite
  double damping = 0;            // by molecular and sub-grid viscosity
  // The flux form holds u div(omega), which carries any divergence back against the flow. This is the frequency at
  // which the fastest wave of it passes a node, so it limits the step as advection on a mesh would.
  double oscillation = 0;

  void keep(auto& archive) {
    archive("velocity_gradient", velocity_gradient)("damping", damping)("oscillation", oscillation);
  }
};

// The larger of each, or NaN if either is.
Stiffness stiffer(const Stiffness& a, const Stiffness& b);

// What a rate is found from.
struct RateFields {
  const Field& vorticity;  // of the particles
  const Field& whole;      // with the filaments', or the same field
  const Field& induced;    // the velocity of the whole
  const Field& velocity;   // with the inflow, or the same field
  Box filaments{};         // around the nodes at which `whole` differs from `vorticity`
};

// The change of vorticity along a fluid path: stretching + nu laplacian(omega) + the sub-grid term.
//
// Behind bodies, conservative stretching is div(omega u) = (omega . grad) u with omega = curl(u), taken by the same
// differences. That curl has no discrete divergence, and in a shear layer its two tilting terms cancel as they should.
// With the particles' own omega, which has waves that the kernel keeps from u, they do not: the flux form then grows
// streaks along the flow, and in the classic form single nodes amplify themselves.
//
// Free vortices take the flux form. It stretches all the waves that the mesh holds and keeps circulation and impulse to
// rounding, so a direct simulation stays stable without a sub-grid model, which the curl does not.
class VorticityRate {
 public:
  struct Settings {
    double cell_size = 1;  // m
    double viscosity = 0;  // m^2/s
    int order = 4;         // of the differences
    StretchingForm stretching{.conservative = true};
    Boundaries boundaries{};
    bool shed_sheets = true;  // whether bodies shed the vorticity

    [[nodiscard]] bool by_curl() const { return stretching.conservative && shed_sheets; }
    [[nodiscard]] bool by_flux() const { return stretching.conservative && !shed_sheets; }
  };

  // `sgs` must outlive this object.
  VorticityRate(const Settings& settings, const SubGridModel& sgs);
  VorticityRate(const VorticityRate&) = delete;
  VorticityRate& operator=(const VorticityRate&) = delete;
  ~VorticityRate();

  // How many layers around the vorticity need a velocity.
  [[nodiscard]] int reach() const { return std::max(2, settings_.order / 2); }

  [[nodiscard]] int ghosts() const { return std::max(settings_.order / 2, sgs_.ghosts()); }
  [[nodiscard]] const Settings& settings() const { return settings_; }
  [[nodiscard]] const SubGridModel& sgs() const { return sgs_; }

  // From a tile's largest squared gradient in cells, squared speed where there is vorticity, and sub-grid damping.
  [[nodiscard]] Stiffness stiffness(double gradient, double speed, double damping) const;

  // `rate` (1/s^2) gets the tiles of the particles' vorticity.
  Stiffness evaluate(const RateFields& fields, Field& rate);
  Stiffness evaluate(const Field& vorticity, const Field& velocity, Field& rate) {
    return evaluate({vorticity, vorticity, velocity, velocity}, rate);
  }

 private:
  struct Scratch;

  Settings settings_;
  const SubGridModel& sgs_;
  std::unique_ptr<Scratch> scratch_;
};

}  // namespace wakeloom
