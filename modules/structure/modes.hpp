#pragma once

#include <array>
#include <cstdint>
#include <span>
#include "framework/blades/mechanics.hpp"

namespace wakeloom::modules::structure {

inline constexpr std::size_t most_modes = 10;           // of one beam
inline constexpr double default_blade_damping = 0.005;  // of critical

// How a point that a beam carries moves with each mode. The beam runs along z.
struct BeamPoint {
  Vec3 position;  // m, undeflected
  std::array<Vec3, most_modes> displacement{};
  std::array<Vec3, most_modes> rotation{};
  // The beam is inextensible, so bending moves the point towards the root by q^T S q / 2. That gives the geometric
  // (centrifugal) stiffness.
  std::vector<double> shortening{};
  double mass = 0;             // kg
  double torsion_inertia = 0;  // kg m^2
};

// Such a point, deflected. All of it is relative to the beam's axes.
struct Deflected {
  Vec3 position;
  Vec3 velocity;
  Vec3 acceleration;  // without that of the modes themselves
  Vec3 rotation;
  Vec3 spin;
  std::array<Vec3, most_modes> partials;  // of the position, by each mode's amplitude
};
void deflect(const BeamPoint& point, std::span<const double> amplitudes, std::span<const double> rates,
             Deflected& result);

// The modes of a straight Euler-Bernoulli cantilever with twisted principal axes, and with torsion if that is known.
// The unknowns are the curvatures of short elements, which suits a stiffness that falls by orders of magnitude.
class BeamModes {
 public:
  enum Kind : std::uint8_t { flap, edge, torsion };

  struct Mode {
    Kind kind;
    std::size_t order;  // within its kind, from 0
    double frequency;   // rad/s
    double stiffness;   // for the amplitude, which is the largest deflection or twist
    double modal_mass;  // without the mass that the beam carries
    std::vector<Vec3> curvatures;
  };

  BeamModes() = default;
  // The beam starts at z = `root`, and its offsets at the z axis. The modes are those with `carried` (kg) at the tip.
  // Throws KeyError if it has not so many of each kind.
  BeamModes(Beam beam, double root, const std::array<int, 3>& counts, double carried = 0);

  [[nodiscard]] const std::vector<Mode>& modes() const { return modes_; }
  // The beam's own, with its tip mass.
  [[nodiscard]] std::vector<BeamPoint> masses() const;
  [[nodiscard]] BeamPoint point(const Vec3& position) const;

 private:
  static constexpr int elements = 48;

  [[nodiscard]] BeamStation station(double span) const;
  [[nodiscard]] std::vector<BeamPoint> lumped_masses() const;
  // Of a point, under a curvature of one element: its displacement and rotation.
  [[nodiscard]] std::array<Vec3, 2> response(const Vec3& position, int element, const Vec3& curvature) const;
  void find_modes(const std::array<int, 3>& counts, double carried);

  Beam beam_;
  double root_ = 0;
  double width_ = 0;  // m, of an element
  std::vector<Mode> modes_;
};

}  // namespace wakeloom::modules::structure
