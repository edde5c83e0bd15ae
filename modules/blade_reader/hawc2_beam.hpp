#pragma once

#include "framework/blades/mechanics.hpp"
#include "modules/blade_reader/htc.hpp"

namespace wakeloom::modules::blade_reader::htc {

struct PointMass {
  Vec3 position;  // m, in the body's axes
  double mass;    // kg
  Vec3 inertia;   // kg m^2, about its own centre
  double along;   // the share of the centre line's length at its node
};

// A main body's structure, from its st file.
struct BodyBeam {
  // Their spans are the lengths along the centre line. Flap is bending about the body's x, and the offsets are from
  // the centre line, in the axes that BeamStation has for a blade.
  std::vector<BeamStation> stations;
  std::vector<BeamSection> sections;  // at the same places, from the centre line
  std::vector<double> twists;         // rad, of the centre line, positive to feather
  std::vector<Vec3> positions;        // m, of each station in the body's axes
  std::vector<PointMass> point_masses;
  double coupling = 0;  // the greatest of bending and twist, from 0 to 1
  // The damping is a M + b K: a (1/s) and b (s) for motion along x, along y, and about z. Zero if none is given.
  Vec3 mass_damping;
  Vec3 stiffness_damping;

  // The beam's own mass in lumps, with its inertia about z, and the point masses.
  [[nodiscard]] std::vector<PointMass> masses() const;
};

// `user` is the command that names the body. Throws InputError.
BodyBeam read_body_beam(const Command& structure, const std::string& body, const Command& user);

// Turns the body's damping into the ratios of a cantilever's first modes.
void set_damping_ratios(const BodyBeam& body, bool flap_along_y, Beam& beam);

}  // namespace wakeloom::modules::blade_reader::htc
