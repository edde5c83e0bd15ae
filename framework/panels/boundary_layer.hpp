#pragma once

#include <array>
#include <cstdint>

namespace wakeloom::panels {

enum class Regime : std::uint8_t { laminar, turbulent, wake };

// Throughout, lengths are over the chord, and speeds over that of the section's onset flow.
struct LayerConditions {
  double reynolds_number = 0;         // 0 for no boundary layer
  double critical_amplification = 9;  // N_crit
  std::array<double, 2> trips{1, 1};  // x of forced transition, on the suction and the pressure side
  double spin = 0;                    // the rotor's angular velocity
  double inverse_radius = 0;          // of the section's distance from the shaft
};

// The boundary layer at one node.
struct LayerState {
  // The disturbance is the amplification factor N in laminar flow, and otherwise the square root of the maximum shear
  // stress coefficient. Then follow the momentum thickness, the displacement thickness and the edge velocity.
  enum Unknown : std::uint8_t { disturbance, momentum, displacement, speed };

  std::array<double, 4> values{};
  Regime regime = Regime::laminar;
  double dead_air = 0;    // the thickness of the dead-air region behind a blunt trailing edge
  double cross_flow = 0;  // the radial velocity over the chordwise velocity defect (Johnston 1960)

  [[nodiscard]] double shape_factor() const { return values[displacement] / values[momentum]; }
  // The under-relaxation of a Newton step that keeps the thicknesses and the stress positive.
  [[nodiscard]] double relaxation_factor(const std::array<double, 4>& change) const;
  void add(const std::array<double, 4>& change, double relaxation);
};

// Between a node and its upstream neighbour. For a side's first node, that is the other side's first.
struct Interval {
  double length = 0;
  double trip = 2;  // the fraction of the length at which transition is forced; above 1 if it is not
  bool at_stagnation = false;
};

// Of one equation on an interval.
struct Residual {
  double value = 0;
  std::array<double, 8> derivatives{};  // by the upstream node's unknowns, and then by the downstream node's
};

// The integral boundary-layer equations of Drela and Giles (1987): amplification or shear lag, momentum, and kinetic
// energy. The Coriolis and centrifugal forces of a rotor enter through the cross-flow.
class BoundaryLayer {
 public:
  explicit BoundaryLayer(const LayerConditions& conditions) : conditions_(conditions) {}

  [[nodiscard]] std::array<Residual, 3> residuals(const Interval& interval, const LayerState& from,
                                                  const LayerState& to) const;

  // Finds `to` in direct mode, from its edge velocity. Where the layer would separate it changes to inverse mode, which
  // prescribes the shape factor and finds the velocity.
  void march(const Interval& interval, const LayerState& from, LayerState& to) const;
  // Moves `to` to the nearest solution in mixed mode, and decides its regime anew.
  void march_mixed(const Interval& interval, const LayerState& from, LayerState& to) const;

  // As a fraction of the interval; above 1 if the layer stays laminar.
  [[nodiscard]] double transition(const Interval& interval, const LayerState& from) const;
  // Over the dynamic pressure of the onset flow.
  [[nodiscard]] double skin_friction(const LayerState& state) const;

 private:
  void set_regime_and_cross_flow(const Interval& interval, const LayerState& from, LayerState& to) const;
  template <class Constraint>
  bool solve(const Interval& interval, const LayerState& from, LayerState& to, const Constraint& constraint) const;

  LayerConditions conditions_;
};

}  // namespace wakeloom::panels
