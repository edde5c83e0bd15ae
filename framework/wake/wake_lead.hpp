#pragma once

#include "framework/interfaces/wake.hpp"

namespace wakeloom {

// Lets a wake take one step for several of the simulation's, at their start. That suits loads which are spread around
// rotors: their structures and controllers need short steps, and their wake does not. The blades meet a flow that is
// linear in time between the wake's steps.
class WakeLead {
 public:
  // The simulation's clock and the bodies outlive this. `cell_size` (m) is that at the bodies.
  WakeLead(const Scene& scene, double cell_size);

  // The wake's own.
  [[nodiscard]] const Clock& clock() const { return clock_; }

  // Whether the simulation has caught up.
  [[nodiscard]] bool due() const {
    return run_clock_.step == 0 || run_clock_.time > clock_.time + 1e-3 * run_clock_.length;
  }

  // Before and after the wake's step, which is at most `stable` (s) long.
  void begin_step(double stable, const FlowField& flow);
  void end_step(const FlowField& flow);

  // Takes the velocities at a body's points back from the wake's time to the simulation's.
  void interpolate(std::size_t body, std::span<Vec3> velocity) const;

  // For a checkpoint in which the wake took the simulation's steps.
  void catch_up() { clock_ = run_clock_; }
  void keep(Archive& archive) { archive("clock", clock_)("changes", changes_); }

 private:
  // Over the wake's step, on a square lattice across a rotor.
  struct Change {
    Vec3 centre;  // m
    Vec3 right;   // from node to node
    Vec3 up;
    int reach = 0;  // nodes, from the centre to each side
    std::vector<Vec3> values{};

    [[nodiscard]] std::vector<Vec3> points() const;
    [[nodiscard]] Vec3 at(const Vec3& point) const;
    void keep(Archive& archive) {
      archive("centre", centre)("right", right)("up", up)("reach", reach)("values", values);
    }
  };

  const Clock& run_clock_;
  std::vector<const Pose*> poses_;
  double longest_;  // s
  double cell_size_;
  Clock clock_;
  std::vector<Change> changes_;  // of each body
};

}  // namespace wakeloom
