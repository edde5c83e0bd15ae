#pragma once

#include <array>

#include "framework/panels/closures.hpp"

namespace wakeloom::panels {

// Throughout, lengths are over the chord and speeds over that of the section's onset flow.
struct LayerConditions {
  double reynolds_number = 0;  // 0 for no boundary layer
  double critical_amplification = 9;
  std::array<double, 2> trips{1, 1};  // x on the suction and the pressure side
  double spin = 0;                    // of the rotor
  double inverse_radius = 0;
};

// The layer at one node.
struct LayerState {
  enum Unknown : std::uint8_t { disturbance, momentum, displacement, speed };

  // N in laminar flow, and the stress otherwise; both thicknesses; and the speed at the edge
  std::array<double, 4> values{};
  Regime regime = Regime::laminar;
  double dead_air = 0;    // the thickness of that behind a blunt trailing edge
  double cross_flow = 0;  // outwards, over the defect of the chordwise speed (Johnston 1960)

  [[nodiscard]] double shape() const { return values[displacement] / values[momentum]; }
  // The share of a change that keeps the thicknesses and the stress sound.
  [[nodiscard]] double safe_share(const std::array<double, 4>& change) const;
  void add(const std::array<double, 4>& change, double share);
};

// What lies between a node and the one upstream. The first node of a side has the other side's as that.
struct Interval {
  double length = 0;
  double trip = 2;  // the share of the length at which transition is forced; above 1 if it is not
  bool first = false;
};

// The integral equations for the disturbance, the momentum and the kinetic energy.
class BoundaryLayer {
 public:
  explicit BoundaryLayer(const LayerConditions& conditions) : conditions_(conditions) {}

  // Their slopes are by the unknowns of `from`, and then by those of `to`.
  [[nodiscard]] std::array<Dual, 3> residuals(const Interval& interval, const LayerState& from,
                                              const LayerState& to) const;

  // Finds `to` from its speed alone. Where the layer would separate, it prescribes the shape and finds the speed.
  void start(const Interval& interval, const LayerState& from, LayerState& to) const;
  // Moves `to` by the shortest way onto the equations, and decides its regime anew.
  void correct(const Interval& interval, const LayerState& from, LayerState& to) const;

  // As a share of the interval; above 1 if the layer stays laminar.
  [[nodiscard]] double transition(const Interval& interval, const LayerState& from) const;
  // Over the dynamic pressure of the onset flow.
  [[nodiscard]] double skin_friction(const LayerState& state) const;

 private:
  void carry_over(const Interval& interval, const LayerState& from, LayerState& to) const;
  template <class Constraint>
  bool solve(const Interval& interval, const LayerState& from, LayerState& to, const Constraint& constraint) const;

  LayerConditions conditions_;
};

}  // namespace wakeloom::panels
