#pragma once

#include <array>

#include "framework/core/vec3.hpp"

namespace wakeloom {

// Integrals of the flow without the inflow, about the case's origin. In flat flow they are for a metre of depth.
struct Diagnostics {
  double energy = 0;      // 1/2 integral of u^2; m^5/s^2
  double enstrophy = 0;   // integral of omega^2; m^3/s^2
  double helicity = 0;    // integral of u . omega; m^4/s^2
  double divergence = 0;  // the root mean square of cell size times div(omega), over that of omega
  Vec3 circulation;       // integral of omega; m^3/s
  Vec3 impulse;           // 1/2 integral of x cross omega; m^4/s
  Vec3 angular_impulse;   // -1/2 integral of x^2 omega; m^5/s
  Vec3 centroid;          // Saffman's, of the impulse; where that has no meaning, of the enstrophy; m

  void keep(auto& archive) {
    archive("energy", energy)("enstrophy", enstrophy)("helicity", helicity)("divergence", divergence);
    archive("circulation", circulation)("impulse", impulse)("angular_impulse", angular_impulse);
    archive("centroid", centroid);
  }
};

// The flow at a node, a particle or the middle of a filament.
struct VortexElement {
  Vec3 position;  // m from the wake's origin
  Vec3 strength;  // m^3/s
  Vec3 vorticity;
  Vec3 velocity;
  Vec3 stream_function;
};

// Adds up the diagnostics. Moments leave out the coordinates along periodic axes, which have no meaning.
class VortexSums {
 public:
  struct Frame {
    Vec3 origin;
    std::array<bool, 3> periodic{};
  };

  void add(const Frame& frame, const VortexElement& element);

  // The volume times the square of cell size times div(omega).
  void add_divergence(double squared) { divergence_ += squared; }

  // Adds other sums of the same frame, times a weight.
  VortexSums& add(const VortexSums& other, double weight);
  friend VortexSums operator+(VortexSums a, const VortexSums& b) { return a.add(b, 1); }

  [[nodiscard]] Diagnostics result(const Frame& frame) const;

 private:
  double energy_ = 0;
  double enstrophy_ = 0;
  double helicity_ = 0;
  double divergence_ = 0;
  double moment_size_ = 0;  // of |x cross alpha|
  Vec3 circulation_;
  Vec3 moment_;                          // x cross alpha
  std::array<Vec3, 3> moment_places_{};  // each of its components times x
  Vec3 second_moment_;
  Vec3 enstrophy_place_;
};

}  // namespace wakeloom
