#pragma once

#include "framework/interfaces/lifting_body.hpp"

namespace wakeloom::modules::lifting_body {

// What unsteady thin-airfoil theory adds to one section of a lifting line in one step.
//
// Shed vorticity holds back a section's circulation and lift, by kernels that von Kármán and Sears (1938) give. A
// vortex wake supplies their far part, but as seen from the quarter chord, and with the newest vortex a whole step's
// travel behind the trailing edge. This class supplies the rest, or all of it if the wake sheds nothing. Each kernel is
// a sum of exponentials, so that a few numbers hold the whole history.
class ThinAirfoilStep {
 public:
  // In steady flow: it changes nothing.
  ThinAirfoilStep() = default;
  // `travel` is in half chords.
  ThinAirfoilStep(const SectionMemory& memory, double last_circulation, double travel, bool shed_wake);
  // For a wake that sheds nothing: the airfoil's own two exponentials in place of the theory, if it has them.
  static std::optional<ThinAirfoilStep> indicial(const UnsteadyConstants& own, double last_circulation, double travel);

  // The circulation (m^2/s) is `response()` times the polar's, plus `carried()`.
  [[nodiscard]] double response() const { return response_; }
  [[nodiscard]] double carried() const { return carried_; }

  // Updates the memory, and returns the circulation whose lift the section lacks.
  double finish(double circulation, SectionMemory& memory) const;

 private:
  using Modes = decltype(SectionMemory::shed);

  Modes decay_{};
  Modes uptake_{};
  Modes lift_weights_{};
  double lift_tail_ = 0;
  double last_circulation_ = 0;
  double response_ = 1;
  double carried_ = 0;
};

// Adds the force and moment of the fluid that a section accelerates (Theodorsen 1935), and updates the memory. The
// first step has no accelerations.
void add_apparent_mass(const Section& section, const Vec3& onset, const BladeFlow& flow, bool first,
                       SectionMemory& memory, SectionLoad& load);

}  // namespace wakeloom::modules::lifting_body
