#pragma once

#include "framework/core/archive.hpp"
#include "framework/filaments/lattice.hpp"
#include "modules/wake/particles/layout.hpp"

namespace wakeloom::modules::wake {

// One body's bound vortices and youngest wake, kept as sharp filaments so that its loads do not depend on the cells.
// An actuator's are no part of the flow, and serve only to correct its smearing. Positions are relative to the grid's
// origin.
class NearWake {
 public:
  NearWake(const ParticleParams& params, const Layout& layout, WakeSource body);

  [[nodiscard]] const WakeSource& body() const { return body_; }
  [[nodiscard]] bool in_flow() const { return !body_.model.actuator; }
  [[nodiscard]] Lattice& lattice() { return lattice_; }

  // As of the last `list` or `shed`.
  [[nodiscard]] const std::vector<Segment>& segments() const { return segments_; }

  // Lists the filaments, with the blades at this fraction of the step.
  void list(double fraction);

  // Lists the free nodes. Put their velocities into the rate register, and then call `move_nodes`.
  Particles& list_nodes();
  void move_nodes();
  [[nodiscard]] Particles& nodes() { return nodes_; }

  // Whether filaments have waited too long to be handed over, if the last chance was so many seconds ago.
  [[nodiscard]] bool overdue(double time, double waited) const;

  // Drops the filaments that are far or old enough, and appends those that are part of the flow.
  void hand_over(double time, std::vector<Segment>& segments);

  void shed(const Loading& loading);

  void keep(Archive& archive);

 private:
  [[nodiscard]] Sheet& sheet() { return lattice_.sheet(); }
  [[nodiscard]] const Sheet& sheet() const { return lattice_.sheet(); }

  void widen_lingering_cores();
  [[nodiscard]] std::size_t piled_rows(double time) const;
  [[nodiscard]] bool ready(std::size_t row, double time) const;

  const Layout& layout_;
  WakeSource body_;
  double handover_distance_;            // m
  std::optional<double> handover_age_;  // s
  Lattice lattice_;
  std::vector<Segment> segments_;
  Particles nodes_{2};
};

// Filaments are spread on a mesh as particles this many cells apart, close enough for it to see a continuous line.
inline constexpr double sample_spacing = 0.5;

}  // namespace wakeloom::modules::wake
