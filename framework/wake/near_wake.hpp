#pragma once

#include <deque>

#include "framework/core/archive.hpp"
#include "framework/filaments/lattice.hpp"
#include "framework/wake/drag_sheet.hpp"
#include "framework/wake/layout.hpp"

namespace wakeloom {

// One body's bound vortices and youngest wake, kept as sharp filaments so that its loads do not depend on the cells.
// Positions are relative to the grid's origin.
class NearWake {
 public:
  struct Settings {
    bool in_flow;                        // or the flow only carries the filaments, and they induce nothing in it
    double handover_distance;            // m, from the volume that the blades sweep
    std::optional<double> handover_age;  // s, in place of that
    std::optional<DragSheet> drag{};     // if the blades' profile drag enters the flow with the filaments
  };

  // `layout` must outlive this object.
  NearWake(const ParticleParams& params, const Layout& layout, WakeSource body, const Settings& settings);

  [[nodiscard]] const WakeSource& body() const { return body_; }
  [[nodiscard]] bool in_flow() const { return in_flow_; }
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
  bool in_flow_;
  double handover_distance_;            // m
  std::optional<double> handover_age_;  // s
  Lattice lattice_;
  std::optional<DragSheet> drag_;
  std::vector<Segment> segments_;
  Particles nodes_{2};
};

// All the near wakes of a wake of particles. The couplings of its bodies add them.
class NearWakes {
 public:
  NearWake& add(const ParticleParams& params, const Layout& layout, const WakeSource& body,
                const NearWake::Settings& settings) {
    return all_.emplace_back(params, layout, body, settings);
  }

  [[nodiscard]] auto begin() { return all_.begin(); }
  [[nodiscard]] auto end() { return all_.end(); }
  [[nodiscard]] auto begin() const { return all_.begin(); }
  [[nodiscard]] auto end() const { return all_.end(); }

  // The filaments that are part of the flow, as of the last `list` or `shed` of each.
  [[nodiscard]] std::vector<Segment> filaments() const;

  // Replaces `segments` by what all of them hand over.
  void hand_over(double time, std::vector<Segment>& segments);

  void keep(Archive& archive);

 private:
  std::deque<NearWake> all_;
};

// Images across boundaries are smooth, which would let sharp filaments drive flow through the ground. So whatever
// sharpen(points, velocity) adds for the filaments, this adds for their images under it. `ground` is a local z (m).
template <class Sharpen>
void sharpen_images(double ground, std::span<const Vec3> points, std::span<Vec3> velocity, const Sharpen& sharpen) {
  std::vector<Vec3> mirrored(points.begin(), points.end());
  for (Vec3& point : mirrored) point.z = 2 * ground - point.z;
  std::vector<Vec3> change(points.size());
  sharpen(mirrored, change);
  for (std::size_t index = 0; index < points.size(); ++index)
    velocity[index] += {change[index].x, change[index].y, -change[index].z};
}

// Filaments are spread on a mesh as particles this many cells apart, close enough for it to see a continuous line.
inline constexpr double sample_spacing = 0.5;

}  // namespace wakeloom
