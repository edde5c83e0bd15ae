#pragma once

#include "framework/interfaces/analysis.hpp"

namespace wakeloom::modules::output {

// A blade's aerodynamic bending moments (N m) at its first edge.
struct RootMoments {
  double out_of_plane = 0;
  double in_plane = 0;
};

inline RootMoments root_moments_of(const BodyState& rotor, std::size_t blade) {
  const Pose& pose = rotor.pose;
  const Vec3 root = pose.edges_of(blade * pose.panels)->quarter_chord;
  RootMoments moments;
  for (std::size_t index = blade * pose.panels; index < (blade + 1) * pose.panels; ++index) {
    const Section& section = pose.sections[index];
    const Vec3 moment = cross(section.position - root, section.width * rotor.loading.sections[index].force);
    const Vec3 radial = normalised(across(across(section.spanwise, section.axial), section.tangential));
    moments.out_of_plane += dot(moment, cross(radial, section.axial));
    moments.in_plane += dot(moment, cross(radial, section.tangential));
  }
  return moments;
}

}  // namespace wakeloom::modules::output
