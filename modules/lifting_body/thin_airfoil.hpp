#pragma once

#include "framework/interfaces/lifting_body.hpp"

namespace wakeloom::modules::lifting_body {

// What unsteady thin-airfoil theory adds to one section of a lifting line in one step.
//
// Shed vorticity makes a section's circulation and lift lag, by kernels that von Kármán and Sears (1938) give. A vortex
// wake supplies their far part, but as seen from the quarter chord, and with the newest vortex a whole step's travel
// behind the trailing edge. This class supplies the rest, or all of it if the wake sheds nothing. Each kernel is a sum
// of exponentials, so that Duhamel's integral becomes a recurrence in a few deficiency functions.
class ThinAirfoilStep {
 public:
  // In steady flow: it changes nothing.
  ThinAirfoilStep() = default;
  // `travel` is in half chords.
  ThinAirfoilStep(const SectionMemory& memory, double last_circulation, double travel, bool shed_wake);
  // For a wake that sheds nothing: the airfoil's own indicial response of two exponentials, if it has one.
  static std::optional<ThinAirfoilStep> indicial(const UnsteadyConstants& own, double last_circulation, double travel);

  // The circulation (m^2/s) is `response()` times the polar's, plus `history_term()`.
  [[nodiscard]] double response() const { return response_; }
  [[nodiscard]] double history_term() const { return history_term_; }

  // Updates the deficiency functions, and returns the circulation deficit (m^2/s): the lift is less by that of so much
  // circulation.
  double finish(double circulation, SectionMemory& memory) const;

 private:
  using Modes = decltype(SectionMemory::shed);

  Modes decay_{};
  Modes ramp_gain_{};
  Modes lift_weights_{};
  double lift_tail_ = 0;
  double last_circulation_ = 0;
  double response_ = 1;
  double history_term_ = 0;
};

// Adds the force and moment of the fluid that a section accelerates (Theodorsen 1935), and updates the memory. The
// first step has no accelerations.
void add_apparent_mass(const Section& section, const Vec3& onset, const BladeFlow& flow, bool first,
                       SectionMemory& memory, SectionLoad& load);

}  // namespace wakeloom::modules::lifting_body
