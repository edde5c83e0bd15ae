#pragma once

#include "framework/wake/force_projector.hpp"

namespace wakeloom::modules::lifting_body {

// How an actuator's forces enter the mesh.
struct Smearing {
  std::shared_ptr<const Projection> projection;
  double width;    // cells: epsilon
  bool corrected;  // whether the blades get back the induction that the width takes away
};

std::unique_ptr<Coupling> couple_line(const CouplingSite& site, const Smearing& smearing);
std::unique_ptr<Coupling> couple_disc(const CouplingSite& site, const Smearing& smearing);

// The last loads of an actuator's sections, from which the next step's forces follow.
struct SectionForces {
  explicit SectionForces(const CouplingSite& site)
      : body(site.body), pose(*site.body.pose), forces(pose.sections.size()), flows(forces.size(), site.layout.wind) {}

  // m/s, the undisturbed wind at a section now.
  [[nodiscard]] Vec3 wind_at(std::size_t section) const {
    return (*body.onset)[section] + body.pose->sections[section].velocity;
  }

  // Takes note of the mesh's induced velocity at the sections, and starts their influence at zero.
  void sample(Induction& induction) {
    induction.influence.assign(square(induction.base.size()), Vec3{});
    for (std::size_t index = 0; index < flows.size(); ++index) flows[index] = wind_at(index) + induction.base[index];
  }

  void shed(const Loading& loading) {
    pose = *body.pose;
    std::ranges::transform(loading.sections, forces.begin(), &SectionLoad::force);
  }

  void keep(Archive& archive) {
    archive("pose", pose);
    archive("forces", forces);
    archive("flows", flows);
  }

  const WakeSource& body;
  Pose pose;
  std::vector<Vec3> forces;  // N/m
  std::vector<Vec3> flows;   // m/s, of the mesh, with the wind
};

// A vector that has turned with a section.
inline Vec3 turned_with(const Vec3& vector, const Section& from, const Section& to) {
  return dot(vector, from.chordwise) * to.chordwise + dot(vector, from.normal) * to.normal +
         dot(vector, from.spanwise) * to.spanwise;
}

}  // namespace wakeloom::modules::lifting_body
