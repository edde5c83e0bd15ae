#include "framework/particles/diagnostics.hpp"

namespace wakeloom {
namespace {

bool any_periodic(const VortexSums::Frame& frame) { return frame.periodic != std::array<bool, 3>{}; }

}  // namespace

// Closed vortex lines have no net circulation, so their moments are taken nearby, where they keep their digits. Lines
// through a period may have some.
void VortexSums::add(const Frame& frame, const VortexElement& element) {
  Vec3 arm = element.position;
  for (int axis = 0; axis < 3 && any_periodic(frame); ++axis) {
    arm[axis] = frame.periodic[axis] ? 0 : arm[axis] + frame.origin[axis];
  }
  const Vec3 moment = cross(arm, element.strength);
  const double enstrophy = dot(element.strength, element.vorticity);
  // As 1/2 psi . omega, the energy also counts the flow where there is no vorticity.
  energy_ += dot(element.strength, element.stream_function) / 2;
  enstrophy_ += enstrophy;
  helicity_ += dot(element.strength, element.velocity);
  moment_size_ += norm(moment);
  circulation_ += element.strength;
  moment_ += moment;
  for (int axis = 0; axis < 3; ++axis) moment_places_[axis] += moment[axis] * arm;
  second_moment_ += dot(arm, arm) * element.strength;
  enstrophy_place_ += enstrophy * element.position;
}

VortexSums& VortexSums::add(const VortexSums& other, double weight) {
  energy_ += weight * other.energy_;
  enstrophy_ += weight * other.enstrophy_;
  helicity_ += weight * other.helicity_;
  divergence_ += weight * other.divergence_;
  moment_size_ += weight * other.moment_size_;
  circulation_ += weight * other.circulation_;
  moment_ += weight * other.moment_;
  for (int axis = 0; axis < 3; ++axis) moment_places_[axis] += weight * other.moment_places_[axis];
  second_moment_ += weight * other.second_moment_;
  enstrophy_place_ += weight * other.enstrophy_place_;
  return *this;
}

Diagnostics VortexSums::result(const Frame& frame) const {
  Diagnostics result{energy_, enstrophy_, helicity_, 0, circulation_, {}, -0.5 * second_moment_, frame.origin};
  // A component of x cross omega has two equal terms. Where a periodic coordinate takes one away, the other counts
  // twice.
  for (int axis = 0; axis < 3; ++axis) {
    result.impulse[axis] = moment_[axis] / (frame.periodic[(axis + 1) % 3] || frame.periodic[(axis + 2) % 3] ? 1 : 2);
  }
  if (!any_periodic(frame)) result.angular_impulse += cross(frame.origin, result.impulse);
  if (enstrophy_ > 0) result.divergence = std::sqrt(divergence_ / enstrophy_);
  if (any_periodic(frame) || norm(moment_) <= 1e-4 * moment_size_) {
    if (enstrophy_ > 0) result.centroid += enstrophy_place_ / enstrophy_;
    return result;
  }
  Vec3 place;
  for (int axis = 0; axis < 3; ++axis) place += moment_[axis] / dot(moment_, moment_) * moment_places_[axis];
  // Across the impulse, Saffman's sum moves 3/2 as far as the vorticity does. This is the point about which it is zero.
  result.centroid += place - across(place, normalised(moment_)) / 3;
  return result;
}

}  // namespace wakeloom
